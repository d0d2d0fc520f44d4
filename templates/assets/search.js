// Finds subjects, and objects by name, former name or code. The index is fetched only once someone starts to search.
import { looseTerms, loosen, withOneSlip } from "./matching.js";
import { ROOT, element, fill, fold, loadJson, number } from "./shared.js";

const MOST_SHOWN = 30;

const loadObjects = () => loadJson("assets/prefrank/search.json");

async function loadEverything() {
  const [subjects, objects] = await Promise.all([loadJson("assets/prefrank/subjects.json"), loadObjects()]);
  return [...subjects.map((subject) => Object.assign(subject, { isSubject: true })), ...objects];
}

function spelt(entry, spell) {
  const [name, code, subject, also] = [entry.name, entry.code, entry.subject ?? "", entry.also].map(spell);
  return { name, code, subject, everything: `${name} ${code} ${subject} ${also}` };
}

function closeness({ name, code, subject, everything }, query, terms) {
  if (!terms.every((term) => everything.includes(term))) return 0;
  if (code === query && code !== name) return 6;
  if (name === query || subject === query) return 5;
  if (name.startsWith(query)) return 4;
  const beginWords = (text) => terms.every((term) => ` ${text}`.includes(` ${term}`));
  return beginWords(name) ? 3 : beginWords(everything) ? 2 : 1;
}

// Returns a judge of entries. It says how much had to be forgiven, and how close the entry then is.
function judge(text) {
  const [query, terms] = [fold(text), text.split(/\s+/).map(fold)];
  const [looseQuery, loose] = [loosen(text), looseTerms(text)];
  const slips = loose.map(withOneSlip);
  return (entry) => {
    entry.folded ??= spelt(entry, fold);
    const exact = closeness(entry.folded, query, terms);
    if (exact) return { entry, forgiven: 0, score: exact };
    entry.loose ??= spelt(entry, loosen);
    const respelt = closeness(entry.loose, looseQuery, loose);
    if (respelt) return { entry, forgiven: 1, score: respelt };
    const fits = (part) => slips.every((slip) => slip.test(entry.folded[part]) || slip.test(entry.loose[part]));
    return { entry, forgiven: 2, score: !fits("everything") ? 0 : fits("name") ? 3 : 1 };
  };
}

// An exact code comes first, then subjects, then what is on offer, and last what has closed.
function shelf({ entry, score }) {
  if (score === 6) return 0;
  return entry.closed ? 3 : entry.isSubject && score > 1 ? 1 : 2;
}

const byStanding = (a, b) => (a.order || Infinity) - (b.order || Infinity) || a.name.length - b.name.length;

function find(entries, text) {
  return entries
    .map(judge(text))
    .filter(({ score }) => score)
    .sort((a, b) => a.forgiven - b.forgiven || shelf(a) - shelf(b) || b.score - a.score || byStanding(a.entry, b.entry))
    .map(({ entry }) => entry);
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
    // These keys belong to an input method while it composes. Safari tells so only by the key's code.
    if (event.isComposing || event.keyCode === 229) return;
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
