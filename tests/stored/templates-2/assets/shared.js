// The site's root, its data files, and text in the reader's language.

export const ROOT = new URL("../../", import.meta.url);
// The build puts its version into this script's address, so that no browser mixes the files of two builds.
export const versioned = (path) => new URL(path + new URL(import.meta.url).search, ROOT);
export const LANGUAGE = document.querySelector("meta[name=language]")?.content ?? document.documentElement.lang;

const requests = new Map();

export function loadJson(path) {
  if (!requests.has(path)) {
    const request = fetch(versioned(path)).then((response) => {
      if (!response.ok) throw new Error(`${path}: ${response.status}`);
      return response.json();
    });
    request.catch(() => requests.delete(path));
    requests.set(path, request);
  }
  return requests.get(path);
}

export function fill(message, values) {
  return message.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

export function number(value, options) {
  return value.toLocaleString(LANGUAGE, { useGrouping: "always", numberingSystem: "latn", ...options });
}

// Letters whose mark is part of the letter, which Unicode does not take apart.
const PLAIN_LETTERS = { ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th", ς: "σ" };

// Lower case without accents or punctuation, so that "gyor" finds "Győr".
export function fold(text) {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}'’]/gu, "")
    .replace(/[łøđðħıßæœþς]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

export function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}
