// Sorting and filtering. Numbers are sorted by their data-v, never by how the locale spells them.
// The page's address holds the view, as in ?q=vilnius&sort=count&order=descending.
import { LANGUAGE, element, fill, fold, number } from "./shared.js";

const collator = new Intl.Collator(LANGUAGE, { numeric: true });
const OPPOSITE = { ascending: "descending", descending: "ascending" };
const asked = (name) => new URLSearchParams(location.search).get(name);

function remember(values) {
  const address = new URL(location);
  for (const [name, value] of Object.entries(values)) {
    if (value) address.searchParams.set(name, value);
    else address.searchParams.delete(name);
  }
  history.replaceState(history.state, "", address);
}

function valueOf(cell) {
  const value = cell.dataset.v;
  if (value === undefined) return cell.textContent || null;
  return value === "" ? null : Number(value);
}

function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  return direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
}

// A column is known by its class if no other has it, and else by its number.
function columnName(headers, column) {
  const name = headers[column].className;
  return name && headers.filter((other) => other.className === name).length === 1 ? name : String(column + 1);
}

export function setUpSorting(table) {
  const headers = [...table.tHead.rows[0].cells];
  const body = table.tBodies[0];
  let published;

  function sort(column, order) {
    published ??= [...body.rows];
    for (const other of headers) other.removeAttribute("aria-sort");
    headers[column].setAttribute("aria-sort", order);
    const keyed = published.map((row) => [valueOf(row.cells[column]), row]);
    keyed.sort(([a], [b]) => compare(a, b, order === "ascending" ? 1 : -1));
    body.replaceChildren(); // Rows leave much faster all at once.
    for (const [, row] of keyed) body.append(row);
  }

  headers.forEach((header, column) => {
    const button = element("button", header.textContent, { type: "button" });
    header.replaceChildren(button);
    if (header.matches("[data-sorted]")) header.setAttribute("aria-sort", header.dataset.order);
    button.addEventListener("click", () => {
      const order = OPPOSITE[header.getAttribute("aria-sort")] ?? header.dataset.order;
      const isAsPublished = header.matches("[data-sorted]") && order === header.dataset.order;
      sort(column, order);
      remember(isAsPublished ? { sort: "", order: "" } : { sort: columnName(headers, column), order });
    });
  });
  const column = headers.findIndex((_, index) => columnName(headers, index) === asked("sort"));
  if (column >= 0) sort(column, Object.hasOwn(OPPOSITE, asked("order")) ? asked("order") : headers[column].dataset.order);
}

function searchedText(row) {
  const cells = row.querySelectorAll(".name, .detail");
  const formerCodes = [...row.querySelectorAll("span[id]")].map((anchor) => anchor.id);
  return fold([...(cells.length ? [...cells] : [row]).map((cell) => cell.textContent), row.id, ...formerCodes].join(" "));
}

export function setUpFilter(box) {
  const input = box.querySelector("input");
  let rows;
  const prepare = () => {
    rows ??= [...document.querySelectorAll("table[data-sortable] tbody tr, [data-filtered] li")].map((row) => [row, searchedText(row)]);
  };
  const apply = () => {
    prepare();
    const terms = fold(input.value).split(" ");
    let shown = 0;
    for (const [row, text] of rows) {
      const isShown = terms.every((term) => text.includes(term));
      if (row.hidden === isShown) row.hidden = !isShown;
      shown += isShown;
    }
    for (const section of document.querySelectorAll("[data-filtered]")) {
      section.hidden = !section.querySelector("li:not([hidden])");
    }
    const counts = { shown: number(shown), total: number(rows.length) };
    box.querySelector("[role=status]").textContent = input.value ? fill(box.dataset.shown, counts) : "";
  };
  input.addEventListener("focus", prepare);
  input.addEventListener("input", () => {
    apply();
    remember({ q: input.value });
  });
  input.value = asked("q") ?? input.value;
  if (input.value) apply();
}
