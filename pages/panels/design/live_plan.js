// The browser's half of live_plan.py. It looks answers up, and works none out.
// The sentence, the chart and each slider's frames are mounted apart, and meet here.
const live = (globalThis.anchorcrcPlan ??= { ahead: {} });

const inputOf = (label) =>
  [...document.querySelectorAll('[data-testid="stSlider"] input[type=range]')].find(
    (input) => input.getAttribute("aria-label") === label,
  );

function stepOf(label) {
  const input = inputOf(label);
  return input ? Math.round(input.value / input.step) : live.sliders[label].step;
}

const isAhead = (label) => Math.abs(stepOf(label) - live.sliders[label].step) > 0.501;

function frameAt(label, step) {
  const sent = live.ahead[label];
  const isFresh = sent?.basis === live.sliders[label].basis;
  const isAlone = !Object.keys(live.sliders).some((other) => other !== label && isAhead(other));
  return isFresh && isAlone ? { ...live.frame, ...sent.frames[step] } : null;
}

// Without a frame for the slider's place, the last answer stays, dimmed, until the server replies.
function paint(frame) {
  live.shown = frame ?? live.shown ?? live.frame;
  const { problem, sentence, caution, note, table } = live.shown;
  const { words, chart } = live;
  words.classList.toggle("waiting", !frame);
  words.children[0].textContent = problem || sentence;
  words.children[0].classList.toggle("problem", Boolean(problem));
  words.children[1].textContent = problem ? "" : caution;
  if (!chart?.isConnected) return;
  chart.style.setProperty("--words", `${words.offsetHeight}px`);
  chart.classList.toggle("waiting", !frame || Boolean(problem));
  if (problem) return;
  chart.querySelector(".assumed").textContent = note;
  chart.querySelector(".split").innerHTML = table; // Python has escaped it.
  drawChart(chart.querySelector("svg"), live.shown);
}

function refresh() {
  if (!live.words?.isConnected) return;
  const label = live.touched;
  const isMoving = label in live.sliders && (isAhead(label) || (live.isHeld && live.hasMoved));
  live.words.classList.toggle("moving", isMoving);
  paint(isMoving ? frameAt(label, stepOf(label)) : live.frame);
}

function watchSliders() {
  const touch = ({ target, type }) => {
    const input = target.closest?.('[data-testid="stSlider"]')?.querySelector("input[type=range]");
    live.touched = input?.getAttribute("aria-label");
    live.isHeld = type === "pointerdown";
    live.hasMoved = false;
  };
  for (const type of ["pointerdown", "keydown", "input"]) addEventListener(type, touch, true);
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => (live.isHeld = false), true);
  }
  new MutationObserver((changes) => {
    if (!changes.some(({ target }) => target.getAttribute("aria-label") === live.touched)) return;
    live.hasMoved = true;
    refresh();
  }).observe(document.body, { subtree: true, attributeFilter: ["aria-valuetext"] });
}

function part(parent, className, html) {
  const found = parent.querySelector(`.${className}`);
  const made = () => Object.assign(document.createElement("div"), { className, innerHTML: html });
  return found ?? parent.appendChild(made());
}

function mountChart({ data, parentElement, setTriggerValue }) {
  live.chart = part(
    parentElement,
    "plan-chart",
    `<div class="plot"><svg role="img"></svg><button type="button">Save picture</button></div>
     <div class="split"></div><p class="note assumed"></p>`,
  );
  const svg = live.chart.querySelector("svg");
  svg.onclick = (event) => {
    const { max, step } = inputOf(data.rate);
    const chosen = Math.round(shareAlong(svg, event) * (max / step));
    paint(frameAt(data.rate, chosen));
    setTriggerValue("step", chosen);
  };
  live.chart.querySelector("button").onclick = () => savePicture(svg, data.file);
  const observer = new ResizeObserver(() => live.shown && drawChart(svg, live.shown));
  observer.observe(svg);
  return () => observer.disconnect();
}

export default function (component) {
  const { data, parentElement } = component;
  if (!live.isWatching) watchSliders();
  live.isWatching = true;
  let unmount;
  if (data.part === "words") {
    const html = '<p class="lead plan"></p><p class="caution" role="status"></p>';
    live.words = part(parentElement, "plan-words", html);
    Object.assign(live, { frame: data.frame, sliders: data.sliders });
  } else if (data.part === "chart") {
    unmount = mountChart(component);
  } else {
    live.ahead[data.label] = data;
    parentElement.dataset.basis = data.basis;
  }
  refresh();
  return unmount;
}
