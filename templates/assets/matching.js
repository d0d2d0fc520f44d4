// What search and the filter forgive.
import { fold } from "./shared.js";

const UNSPACED = /\s*([\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]+)\s*/gu;
const SHORTEST_GUESSED = 4;

// N.T.U. and N. T. U. become ntu, and Gruenwald becomes grunwald, as Grünwald does.
function looseWords(text) {
  return fold(text.replace(/(\p{L})\.(?=\p{L})/gu, "$1"))
    .replace(/(^| )(\p{L}(?: \p{L})+)(?= |$)/gu, (_, start, letters) => start + letters.replaceAll(" ", ""))
    .replace(/([aou])e+/g, "$1")
    .replace(/aa+/g, "a");
}

export const loosen = (text) => looseWords(text).replace(UNSPACED, "$1");
export const looseTerms = (text) => looseWords(text).split(" ");

// Matches the start of a word with one letter wrong, missing, added or swapped. A short term must be the whole word.
export function withOneSlip(term) {
  const letters = [...term];
  if (letters.length < SHORTEST_GUESSED || /\d/.test(term)) return new RegExp(term, "u");
  const slips = letters.flatMap((letter, at) => {
    const [before, next, rest] = [letters.slice(0, at).join(""), letters[at + 1] ?? "", letters.slice(at + 2).join("")];
    return [`${before}\\S?${next}${rest}`, `${before}\\S${letter}${next}${rest}`, before + next + letter + rest];
  });
  return new RegExp(`${term}|(?:^| )(?:${slips.join("|")})${letters.length > SHORTEST_GUESSED ? "" : "(?: |$)"}`, "u");
}
