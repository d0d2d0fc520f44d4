// /compare/?a=faculty/one&b=faculty/other: the address holds the choice, and the page follows it.
import { draw } from "./charts.js";
import { setUpFinder } from "./search.js";
import { ROOT, element, fill, loadJson, number } from "./shared.js";

const SIDES = ["a", "b"];
const levelOf = (address) => address.split("/")[0];
const percent = (share) => number(share, { style: "percent" });

// This follows publishing/pages/prose.py. A count that was rounded to 0 may hide up to half a step.
function shareText(messages, wins, losses, step) {
  const both = wins + losses;
  const say = (message, share) => fill(message ?? "{share}", { share: percent(share) });
  if (step > 1 && wins && losses) return say(messages.about, Math.min(Math.max(wins / both, 0.01), 0.99));
  if (step > 1) {
    const bound = Math.min(99, Math.floor((100 * (both - Math.floor(step / 2))) / both + 1e-9)) / 100;
    return wins ? say(messages.atLeast, bound) : say(messages.atMost, 1 - bound);
  }
  if (losses && wins / both >= 0.995) return say(messages.over, 0.99);
  return wins && wins / both < 0.005 ? say(messages.under, 0.01) : percent(wins / both);
}

export function setUpComparison(box) {
  const messages = JSON.parse(box.dataset.messages);
  const steps = JSON.parse(box.dataset.steps ?? "{}");
  const share = (year, wins, losses) => shareText(messages, wins, losses, steps[year] ?? 1);
  const part = (name) => box.querySelector(`[data-part=${name}]`);
  const input = (side) => box.querySelector(`[data-side=${side}] input`);
  const chosen = (side) => new URLSearchParams(location.search).get(side) ?? "";
  let latestRequest = 0;

  function choose(side, entry) {
    const choice = { a: chosen("a"), b: chosen("b"), [side]: entry.address.slice(0, -1) };
    if (side === "a" && levelOf(choice.b) !== levelOf(choice.a)) choice.b = "";
    const query = new URLSearchParams(Object.entries(choice).filter(([, value]) => value));
    history.pushState(null, "", `?${query}`.replaceAll("%2F", "/"));
    if (side === "a" && !choice.b) input("b").focus();
    show();
  }

  function showDuel(first, second, duels) {
    part("split").hidden = !duels.length;
    if (!duels.length) return void (part("duel").textContent = messages.noDuel);
    const [year, wins, losses] = duels.at(-1);
    const both = wins + losses;
    const leader = { name: (wins >= losses ? first : second).name, share: share(year, Math.max(wins, losses), Math.min(wins, losses)) };
    const sentence = fill(messages.duel, { both: number(Math.round(both)), ...leader });
    part("split").style.setProperty("--share", `${(100 * wins) / both}%`);
    part("duel").textContent = fill(messages.year, { year, sentence });
  }

  function showYears(first, second, duels) {
    const rows = first.rank.flatMap(({ year, value }) => {
      const ranks = [value, second.rank.find((other) => other.year === year)?.value];
      if (!ranks.some(Boolean)) return [];
      const [, wins, losses] = duels.find(([when]) => when === year) ?? [];
      const duel = wins === undefined ? ["–", "–"] : [number(Math.round(wins + losses)), share(year, wins, losses)];
      const texts = [...ranks.map((rank) => (rank ? number(rank) : "–")), ...duel];
      const row = element("tr");
      row.append(element("th", year, { scope: "row" }), ...texts.map((text) => element("td", text, { className: "number" })));
      return [row];
    });
    part("years").replaceChildren(...rows.reverse());
  }

  async function load() {
    // Only what the index lists is fetched, whatever the address says.
    const index = await loadJson("assets/prefrank/search.json");
    const withData = async (entry) => entry && { ...(await loadJson(`${entry.address}data.json`)), address: entry.address };
    const at = (address) => index.find((entry) => entry.address === address || entry.formerly?.includes(address));
    return Promise.all(SIDES.map((side) => withData(at(`${chosen(side)}/`))));
  }

  function obstacle(objects) {
    if (!objects) return messages.failed;
    if (SIDES.some((side, index) => chosen(side) && !objects[index])) return messages.unknown;
    const [a, b] = objects.map((object) => object?.address);
    return a && b && (a === b || levelOf(a) !== levelOf(b)) ? messages.same : "";
  }

  async function show() {
    if (!box.isConnected) return;
    const request = ++latestRequest;
    const objects = await load().catch(() => null);
    if (request !== latestRequest) return;
    const [first, second] = objects ?? [];
    SIDES.forEach((side, index) => {
      if (objects?.[index] || input(side) !== document.activeElement) input(side).value = objects?.[index]?.name ?? "";
    });
    part("status").textContent = obstacle(objects);
    part("result").hidden = !first || !second || Boolean(obstacle(objects));
    if (part("example")) part("example").hidden = Boolean(first || second);
    if (part("result").hidden) return;
    SIDES.forEach((side, index) => Object.assign(part(side), { textContent: objects[index].name, href: new URL(objects[index].address, ROOT) }));
    const slug = second.address.split("/")[1];
    const duels = Object.hasOwn(first.duels, slug) ? first.duels[slug] : [];
    showDuel(first, second, duels);
    showYears(first, second, duels);
    for (const chart of ["rank", "score"]) {
      draw(part(chart), chart, [...first[chart], ...second[chart].map((row) => ({ ...row, series: 1 }))]);
    }
  }

  for (const side of SIDES) {
    const isRival = ({ address }) => levelOf(address) === levelOf(chosen("a")) && address !== `${chosen("a")}/`;
    const allow = (entry) => side === "a" || !chosen("a") || isRival(entry);
    setUpFinder(box.querySelector(`[data-side=${side}]`), { allow, choose: (entry) => choose(side, entry) });
    input(side).addEventListener("focus", () => input(side).select());
  }
  window.addEventListener("popstate", show);
  show();
}
