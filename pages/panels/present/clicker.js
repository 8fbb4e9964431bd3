// The browser's half of clicker.py. A key clicks the next view's own button.
const FORWARD = ["ArrowRight", "ArrowDown", "PageDown", " "];
const BACK = ["ArrowLeft", "ArrowUp", "PageUp"];
const KEEP_THEIR_KEYS = "input, textarea, [role=dialog], [role=menu], [data-testid=stPopoverBody]";

const choices = (key) => [...document.querySelectorAll(`[class*="st-key-${key}"] [role=radio]`)];
const beside = (all, step) => all[all.findIndex((each) => each.ariaChecked === "true") + step];

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
}

// A table that is taller than the window is paged through before the next view. True if it moved.
function pageThroughTable(step) {
  const pane = document.querySelector(".st-key-view > :has(.sheet)");
  if (!pane) return false;
  const left = step > 0 ? pane.scrollHeight - pane.clientHeight - pane.scrollTop : pane.scrollTop;
  if (left < 8) return false;
  const header = pane.querySelector("thead").offsetHeight;
  pane.scrollBy(0, step * Math.max(pane.clientHeight - 2 * header, header));
  return true;
}

function onKey(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || target.closest(KEEP_THEIR_KEYS)) return;
  const all = choices("present_view");
  if (key.toLowerCase() === "f") return toggleFullScreen();
  if (key === " " && event.composedPath()[0].matches("button") && !all.includes(target)) return;
  const step = FORWARD.includes(key) - BACK.includes(key);
  if (!step) return;
  event.preventDefault();
  event.stopPropagation();
  if (pageThroughTable(step)) return;
  const next = beside(choices("present_rows_"), step) ?? beside(all, step);
  next?.click();
  if (all.includes(target)) next?.focus();
}

export default function ({ parentElement }) {
  const button = parentElement.querySelector("button");
  button.onclick = () => {
    toggleFullScreen();
    button.blur(); // Or the space bar would press it again.
  };
  addEventListener("keydown", onKey, true);
  return () => removeEventListener("keydown", onKey, true);
}
