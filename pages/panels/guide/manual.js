// Streamlit would open the guide's links in a new tab, and names its headings unlike the docs.
const TEXT = ".st-key-guide_text";
let wanted = { topic: new URLSearchParams(location.search).get("topic"), section: location.hash };

function anchor(heading) {
  const words = heading.textContent.trim().toLowerCase().replace(/[^\p{L}\p{N}_ -]/gu, "");
  return `#${words.replaceAll(" ", "-")}`;
}

// The text may be drawn some frames after this component.
function scrollTo(section, framesLeft = 120) {
  const headings = [...document.querySelectorAll(`${TEXT} :is(h1, h2, h3, h4)`)];
  const heading = headings.find((each) => anchor(each) === decodeURIComponent(section));
  if (heading) heading.scrollIntoView();
  else if (section && framesLeft) requestAnimationFrame(() => scrollTo(section, framesLeft - 1));
  else document.querySelector("[data-testid=stMain]").scrollTo(0, 0);
}

export default function ({ data: topic, setTriggerValue }) {
  scrollTo(wanted.topic === topic ? wanted.section : "");
  const follow = (event) => {
    const link = event.target.closest('a[href^="guide?"]');
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const address = new URL(link.href);
    wanted = { topic: address.searchParams.get("topic"), section: address.hash };
    if (wanted.topic === topic) scrollTo(wanted.section);
    else setTriggerValue("followed", wanted.topic);
  };
  // A property, not a listener: a later call replaces this one.
  document.querySelector(".st-key-guide").onclick = follow;
}
