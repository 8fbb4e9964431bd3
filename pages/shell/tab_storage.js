// The browser's half of tab_storage.py. One copy of this module serves every mount in the tab.
const NAME = "anchorcrc-study";
let written = { session: null, serial: 0 };
let answer = null;
let hasComplained = false;

function read() {
  try {
    return sessionStorage.getItem(NAME) ?? "";
  } catch {
    return "";
  }
}

function write({ session, serial, text }, complain) {
  // A mount can be drawn again after another has written something newer.
  if (session === written.session && serial <= written.serial) return;
  written = { session, serial };
  try {
    sessionStorage.removeItem(NAME); // If the next line fails, no older study must come back.
    sessionStorage.setItem(NAME, text);
  } catch {
    if (!hasComplained) complain();
    hasComplained = true;
  }
}

// A restarted server is not asked to draw until the next edit, which would be lost while it waited
// for the study. So hand the study over as soon as the connection is back.
const CONNECTION = "data-test-connection-state";
const app = document.querySelector(`[${CONNECTION}]`);
if (app) {
  new MutationObserver(() => {
    if (app.getAttribute(CONNECTION) === "CONNECTED") answer?.();
  }).observe(app, { attributeFilter: [CONNECTION] });
}

export default function ({ data, setTriggerValue }) {
  if ("text" in data) {
    write(data, () => setTriggerValue("refused", true));
  } else {
    answer = () => setTriggerValue("stored", read());
    if (data.question) answer();
  }
}
