// The citation and the embed code.
import { ROOT } from "./shared.js";

const CONFIRMATION_MS = 2000;

export function setUpSharing(section) {
  for (const text of section.querySelectorAll("[data-unknown-address]")) {
    text.textContent = text.textContent.replace(text.dataset.unknownAddress, () => ROOT.href);
  }
  for (const button of section.querySelectorAll("[data-copy]")) {
    const text = document.getElementById(button.dataset.copy);
    const label = button.textContent;
    button.addEventListener("click", async () => {
      try {
        await navigator.clipboard.writeText(text.textContent);
        button.textContent = button.dataset.done;
        setTimeout(() => (button.textContent = label), CONFIRMATION_MS);
      } catch {
        // Plain HTTP has no clipboard, so the text is left selected instead.
        getSelection().selectAllChildren(text);
      }
    });
  }
}
