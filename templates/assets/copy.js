// Copies a table's rows as cells. A browser goes by the layout, and long or narrow tables are not laid out as tables.
import { element } from "./shared.js";

const tidy = (text) => text.replace(/[\u2066\u2069]/g, "").replace(/\s+/g, " ").trim();

function selectedText(range, node) {
  if (!range.intersectsNode(node)) return "";
  const part = document.createRange();
  part.selectNodeContents(node);
  if (node.contains(range.startContainer)) part.setStart(range.startContainer, range.startOffset);
  if (node.contains(range.endContainer)) part.setEnd(range.endContainer, range.endOffset);
  return part.toString();
}

// A spreadsheet takes only a hyphen for a minus, and would run a name that looks like a formula.
function cellText(cell) {
  if (!cell.matches(".name, .detail")) return tidy(cell.textContent).replace(/^−/, "-").replace(/^=/, "");
  const parts = [...cell.childNodes].map((node) => tidy(node.textContent)).filter(Boolean);
  return parts.join(" · ").replace(/^[=+\-@]/, "'$&");
}

// Returns what is selected as pieces of text, and tables as arrays of rows. A row that is touched is taken whole.
function pieces(range, node) {
  if (!range.intersectsNode(node)) return [];
  if (node.nodeType === Node.TEXT_NODE) return [selectedText(range, node).replace(/\s+/g, " ")];
  if (node.nodeType !== Node.ELEMENT_NODE || node.checkVisibility?.() === false) return [];
  if (node.matches("table.pr-table")) {
    const rows = [...node.rows].filter((row) => !row.hidden && selectedText(range, row).trim());
    return [rows.map((row) => [...row.cells].map(cellText))];
  }
  const edge = getComputedStyle(node).display.startsWith("inline") ? "" : "\n";
  return [edge, ...[...node.childNodes].flatMap((child) => pieces(range, child)), edge];
}

// Joins the pieces between the tables into lines.
function blocks(found) {
  const runs = [];
  for (const piece of found) {
    if (typeof piece === "string" && typeof runs.at(-1) === "string") runs[runs.length - 1] += piece;
    else runs.push(piece);
  }
  return runs.flatMap((run) => (typeof run === "string" ? run.split("\n").map(tidy) : [run])).filter((block) => block.length);
}

function asHtml(block) {
  if (typeof block === "string") return element("p", block).outerHTML;
  const rows = block.map((cells) => `<tr>${cells.map((cell) => element("td", cell).outerHTML).join("")}</tr>`);
  return `<table>${rows.join("")}</table>`;
}

const quoted = (cell) => (cell.startsWith('"') ? `"${cell.replaceAll('"', '""')}"` : cell);
const asText = (block) => (typeof block === "string" ? block : block.map((cells) => cells.map(quoted).join("\t")).join("\n"));

export function copyAsCells(event) {
  const selection = getSelection();
  if (selection.rangeCount !== 1) return;
  const range = selection.getRangeAt(0);
  const cells = [...document.querySelectorAll(".pr-table :is(th, td)")].filter((cell) => selectedText(range, cell).trim());
  if (cells.length < 2) return;
  const found = blocks(pieces(range, range.commonAncestorContainer.closest("table") ?? range.commonAncestorContainer));
  event.clipboardData.setData("text/plain", found.map(asText).join("\n"));
  event.clipboardData.setData("text/html", found.map(asHtml).join(""));
  event.preventDefault();
}
