// The browser's half of clipboard.py.
let lastRequest = null;

async function copy(text, parent) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // Without HTTPS there is no navigator.clipboard, but the older way may still be allowed.
    const focused = document.activeElement;
    const field = Object.assign(document.createElement("textarea"), { value: text });
    parent.append(field);
    field.select();
    const isCopied = document.execCommand("copy");
    field.remove();
    focused?.focus();
    return isCopied;
  }
}

export default function ({ data, parentElement }) {
  // Drawn again, it must not replace what the user has copied since.
  if (data.request === lastRequest) return;
  lastRequest = data.request;
  const status = parentElement.querySelector("[role=status]");
  copy(data.text, status.parentNode).then((isCopied) => {
    status.textContent = isCopied ? data.copied : data.refused;
    status.className = isCopied ? "copied" : "refused";
  });
}
