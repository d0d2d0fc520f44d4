// The citation, the embed code and the picture.
import { ROOT } from "./shared.js";

const CONFIRMATION_MS = 2000;
const PNG_SCALE = 2;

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
  for (const button of section.querySelectorAll("[data-png-of]")) {
    button.addEventListener("click", () => downloadAsPng(button.dataset.pngOf));
  }
}

async function downloadAsPng(address) {
  const picture = Object.assign(new Image(), { src: address });
  await picture.decode();
  const size = { width: PNG_SCALE * picture.width, height: PNG_SCALE * picture.height };
  const canvas = Object.assign(document.createElement("canvas"), size);
  canvas.getContext("2d").drawImage(picture, 0, 0, size.width, size.height);
  const href = URL.createObjectURL(await new Promise((done) => canvas.toBlob(done)));
  Object.assign(document.createElement("a"), { href, download: address.replace(/svg$/, "png") }).click();
}
