// Finds subjects, and objects by name, former name or code. The index is fetched only once someone starts to search.
import { ROOT, element, fill, fold, loadJson, number } from "./shared.js";

const MOST_SHOWN = 30;

const loadObjects = () => loadJson("assets/prefrank/search.json");

async function loadEverything() {
  const [subjects, objects] = await Promise.all([loadJson("assets/prefrank/subjects.json"), loadObjects()]);
  return [...subjects.map((subject) => Object.assign(subject, { isSubject: true })), ...objects];
}

function closeness(entry, query, terms) {
  entry.folded ??= { name: fold(entry.name), code: fold(entry.code), subject: fold(entry.subject ?? ""), also: fold(entry.also) };
  const { name, code, subject, also } = entry.folded;
  const everything = `${name} ${code} ${subject} ${also}`;
  if (!terms.every((term) => everything.includes(term))) return 0;
  if (code === query && code !== name) return 6;
  if (name === query || subject === query) return 5;
  if (name.startsWith(query)) return 4;
  const beginWords = (text) => terms.every((term) => ` ${text}`.includes(` ${term}`));
  return beginWords(name) ? 3 : beginWords(everything) ? 2 : 1;
}

// An exact code comes first, then subjects, then what is on offer, and last what has closed.
function shelf(entry, score) {
  if (score === 6) return 0;
  return entry.closed ? 3 : entry.isSubject && score > 1 ? 1 : 2;
}

const byStanding = (a, b) => (a.order || Infinity) - (b.order || Infinity) || a.name.length - b.name.length;

function find(entries, text) {
  const query = fold(text);
  const terms = query.split(" ");
  return entries
    .map((entry) => [closeness(entry, query, terms), entry])
    .filter(([score]) => score)
    .sort(([a, first], [b, second]) => shelf(first, a) - shelf(second, b) || b - a || byStanding(first, second))
    .map(([, entry]) => entry);
}

// Shows results under the finder's input. They are links, unless `choose` takes the click.
export function setUpFinder(finder, { allow = () => true, choose, load = loadObjects } = {}) {
  const input = finder.querySelector("input");
  const results = finder.querySelector(".pr-results");
  const [status, list] = results.children;

  function item(entry) {
    const link = element("a", entry.name, { href: new URL(entry.address, ROOT) });
    link.append(" ", element("small", entry.detail), " ", element("small", entry.standing, { className: "standing" }));
    link.className = entry.closed ? "closed" : entry.isSubject ? "subject" : "";
    link.addEventListener("click", (event) => {
      results.hidden = true;
      if (!choose) return;
      event.preventDefault();
      event.stopPropagation();
      choose(entry);
    });
    const row = element("li");
    row.append(link);
    return row;
  }

  async function show() {
    const entries = await load().catch(() => null);
    const found = entries ? find(entries.filter(allow), input.value) : [];
    const nothing = entries ? finder.dataset.none : finder.dataset.failed;
    results.hidden = !input.value.trim();
    status.textContent = found.length ? fill(finder.dataset.found, { found: number(found.length) }) : nothing;
    list.replaceChildren(...found.slice(0, MOST_SHOWN).map(item));
  }

  input.addEventListener("input", show);
  finder.addEventListener("keydown", async (event) => {
    const stops = [input, ...list.querySelectorAll("a")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(document.activeElement) + step]?.focus();
    } else if (event.key === "Escape") {
      input.focus();
      results.hidden = true;
    } else if (event.key === "Enter" && event.target === input) {
      event.preventDefault();
      await show();
      if (!results.hidden) list.querySelector("a")?.click();
    }
  });
  for (const type of ["click", "focusin"]) {
    document.addEventListener(type, (event) => finder.contains(event.target) || (results.hidden = true));
  }
}

export function setUpSearch(form) {
  form.addEventListener("submit", (event) => event.preventDefault());
  setUpFinder(form, { load: loadEverything });
}
