// The table of the lists' pairs, and the chosen pair's coefficients. pair_table.py makes the data.
(() => {
  const ROWS_PER_PAGE = 10;
  const FRAME = { left: 38, right: 164, top: 8, bottom: 76 }; // of a tissue's plot, within 172 × 94

  const data = readData("pair-data");
  const { genes, symbols, tissues, gammas } = data;
  const pairs = data.rows.map(([ranking, predictor, target, gap, meanRank, sign, agreement, fdr, listedIn]) => (
    { ranking, predictor, target, gap, meanRank, sign, agreement, fdr, listedIn }
  ));
  const searchable = genes.map((id, gene) => `${id}\n${symbols[gene]}`.toLowerCase());
  const collator = new Intl.Collator("en", { numeric: true });

  // A column is sorted by `value`, and its cell has the children that `cell` gives.
  const columns = [
    { title: "Predictor", value: (pair) => geneName(data, pair.predictor), cell: predictorCell },
    { title: "Target", value: (pair) => geneName(data, pair.target), cell: (pair) => geneLabel(data, pair.target) },
    { title: "Ranking", value: (pair) => data.rankings[pair.ranking], cell: (pair) => [data.rankings[pair.ranking]] },
    { title: "Tissues", numeric: true, largestFirst: true, value: (pair) => pair.listedIn.length, cell: (pair) => [pair.listedIn.length] },
    { title: "Mean rank", numeric: true, value: (pair) => pair.meanRank, cell: (pair) => [pair.meanRank.toFixed(1)] },
    { title: "Sign", numeric: true, largestFirst: true, value: (pair) => pair.agreement, cell: signCell },
    { title: "FDR", numeric: true, value: (pair) => pair.fdr, cell: (pair) => [fdrText(pair.fdr)] },
  ];
  const state = { sortedBy: columns.at(-1), descending: false, page: 0, chosen: null, found: [] };

  function predictorCell(pair) {
    const children = geneLabel(data, pair.predictor);
    if (pair.gap >= 0) children.push(make("span", { class: "tag neighbour", title: basesText(pair.gap) }, "neighbour"));
    return children;
  }

  function signCell(pair) {
    if (pair.sign === 0) return ["split"];
    const nAgreeing = Math.round(pair.agreement * pair.listedIn.length);
    return [`${pair.sign > 0 ? "+" : "−"} in ${nAgreeing} of ${pair.listedIn.length}`];
  }

  // A test of whether a pair has this word in one of its genes or tissues.
  function hasWord(word) {
    const inGene = searchable.map((names) => names.includes(word));
    const inTissue = tissues.map((name) => name.toLowerCase().includes(word));
    return (pair) => inGene[pair.predictor] || inGene[pair.target] || pair.listedIn.some((t) => inTissue[t]);
  }

  function comparePairs(first, second) {
    const { value, numeric } = state.sortedBy;
    const order = numeric ? value(first) - value(second) : collator.compare(value(first), value(second));
    return state.descending ? -order : order;
  }

  // Find and sort the pairs that the controls ask for, and show the first page of them.
  function refresh() {
    const words = byId("search").value.toLowerCase().match(/\S+/g) ?? [];
    const tests = words.map(hasWord);
    const ranking = byId("ranking").value;
    if (ranking !== "") tests.push((pair) => pair.ranking === Number(ranking));
    if (byId("significant").checked) tests.push((pair) => pair.fdr <= data.fdrLevel);
    state.found = pairs.filter((pair) => tests.every((test) => test(pair)));
    state.found.sort(comparePairs);
    state.page = 0;
    if (!state.found.includes(state.chosen)) choose(state.found[0]);
    drawTable();
  }

  function sortBy(column) {
    state.descending = column === state.sortedBy ? !state.descending : Boolean(column.largestFirst);
    state.sortedBy = column;
    refresh();
  }

  function turnPage(step) {
    state.page += step;
    drawTable();
  }

  function drawTable() {
    const start = state.page * ROWS_PER_PAGE;
    const shown = state.found.slice(start, start + ROWS_PER_PAGE);
    byId("pair-table").tBodies[0].replaceChildren(...shown.map(drawRow));
    const order = state.descending ? "descending" : "ascending";
    for (const column of columns) column.header.setAttribute("aria-sort", column === state.sortedBy ? order : "none");
    const total = state.found.length;
    byId("position").textContent = total
      ? `${start + 1}–${start + shown.length} of ${total.toLocaleString("en")}. Choose a row to see its coefficients.`
      : "No pair on this page matches.";
    byId("previous").disabled = start === 0;
    byId("next").disabled = start + ROWS_PER_PAGE >= total;
  }

  function drawRow(pair) {
    const cells = columns.map((column) => make("td", column.numeric ? { class: "n" } : {}, ...column.cell(pair)));
    const row = make("tr", { tabindex: 0, "aria-current": pair === state.chosen }, ...cells);
    row.onclick = () => {
      for (const other of row.parentNode.children) other.setAttribute("aria-current", other === row);
      choose(pair);
      byId("detail").firstElementChild.scrollIntoView({ block: "nearest" });
    };
    row.onkeydown = (event) => {
      if (event.key === "Enter" || event.key === " ") {
        event.preventDefault();
        row.click();
      }
    };
    return row;
  }

  // For each tissue: the pair's coefficient at each γ, or null where the fit did not converge.
  function unpackPaths([largest, selecting, packed, failed]) {
    const levels = unpack(packed, Int16Array); // selecting tissues × γ
    return tissues.map((_, t) => {
      if (failed.includes(t)) return null;
      const row = selecting.indexOf(t);
      if (row < 0) return gammas.map(() => 0);
      return gammas.map((_, g) => (levels[row * gammas.length + g] * largest) / data.levels);
    });
  }

  // Show a pair's coefficients below the table, or hide that box if there is no pair.
  function choose(pair) {
    state.chosen = pair;
    const detail = byId("detail");
    detail.hidden = !pair;
    if (!pair) return;
    detail.querySelector("h3").textContent = `${geneName(data, pair.predictor)} as a predictor of ${geneName(data, pair.target)}`;
    const stored = data.paths[pair.target * genes.length + pair.predictor];
    if (!stored) {
      const names = pair.listedIn.map((t) => tissues[t]).join(", ");
      detail.querySelector("p").textContent =
        `Listed in ${names}. The page has no room for its coefficients: Results.coefficient_path gives them.`;
      detail.querySelector(".panels").replaceChildren();
      return;
    }
    const paths = unpackPaths(stored);
    const values = paths.filter((path) => path !== null).flat();
    const low = values.reduce((a, b) => Math.min(a, b), 0);
    const high = values.reduce((a, b) => Math.max(a, b), 0);
    detail.querySelector("p").textContent =
      `Its Lasso coefficient along γ (square-root axis), on one scale for all tissues. Solid blue: the ` +
      `${pair.listedIn.length} tissues where the ${data.rankings[pair.ranking]} ranking has it in the top ${data.topK}. ` +
      `Dashed grey: the others.`;
    const panels = tissues.map((name, t) => {
      const look = pair.listedIn.includes(t) ? "panel listed" : "panel";
      return make("div", { class: look }, breakable(name), drawPath(name, paths[t], low, high));
    });
    detail.querySelector(".panels").replaceChildren(...panels);
  }

  // A name that may be wrapped after each underscore.
  function breakable(name) {
    const span = make("span");
    for (const part of name.split(/(?<=_)/)) span.append(part, make("wbr"));
    return span;
  }

  // One tissue's plot of the coefficient along γ, on a scale from `low` to `high`.
  function drawPath(tissue, path, low, high) {
    const { left, right, top, bottom } = FRAME;
    const lastGamma = gammas.at(-1);
    const x = (gamma) => left + (right - left) * (lastGamma > 0 ? Math.sqrt(gamma / lastGamma) : 0.5);
    const y = (value) => bottom - (bottom - top) * (high > low ? (value - low) / (high - low) : 0.5);
    const svg = make("svg", { viewBox: "0 0 172 94", role: "img", "aria-label": `Coefficient along γ in ${tissue}` });
    drawAxes(svg, x, y, low, high);

    const zeroIsLow = y(0) > (top + bottom) / 2;
    const drawNote = (words) => svg.append(drawText((left + right) / 2, zeroIsLow ? 30 : 58, "middle", words));
    if (path === null) {
      drawNote("did not converge");
      return svg;
    }
    if (path.every((value) => value === 0)) drawNote("not selected");
    const points = path.map((value, g) => `${x(gammas[g])},${y(value)}`);
    svg.append(make("polyline", { points: points.join(" ") }));
    // Every point answers to the pointer, but only a lone one needs to be seen.
    const look = path.length > 1 ? { r: 4, opacity: 0 } : { r: 3 };
    path.forEach((value, g) => {
      const tip = make("title", {}, `γ = ${digits(gammas[g], 3)}: ${digits(value, 3)}`);
      svg.append(make("circle", { cx: x(gammas[g]), cy: y(value), ...look }, tip));
    });
    return svg;
  }

  // `x` and `y` turn a γ and a coefficient into places in the plot.
  function drawAxes(svg, x, y, low, high) {
    const { left, right, top, bottom } = FRAME;
    svg.append(make("rect", { class: "frame", x: left, y: top - 4, width: right - left, height: bottom - top + 8 }));
    const lastGamma = gammas.at(-1);
    const hasRoomForOne = lastGamma >= 4 && lastGamma <= 36;
    for (const gamma of new Set([0, hasRoomForOne ? 1 : lastGamma / 4, lastGamma])) {
      svg.append(make("line", { class: "grid", x1: x(gamma), x2: x(gamma), y1: top - 4, y2: bottom + 4 }));
      svg.append(drawText(x(gamma), 91, "middle", gamma === 0 ? "γ = 0" : digits(gamma, 2)));
    }
    svg.append(make("line", { class: "zero", x1: left, x2: right, y1: y(0), y2: y(0) }));
    const endsClearOfZero = [low, high].filter((end) => Math.abs(y(end) - y(0)) > 10);
    for (const value of [0, ...endsClearOfZero]) svg.append(drawText(left - 4, y(value) + 3, "end", digits(value, 2)));
  }

  function drawText(x, y, anchor, words) {
    return make("text", { x, y, "text-anchor": anchor }, words);
  }

  for (const column of columns) {
    const button = make("button", { type: "button" }, column.title);
    button.onclick = () => sortBy(column);
    column.header = make("th", column.numeric ? { class: "n" } : {}, button);
    byId("pair-table").tHead.rows[0].append(column.header);
  }
  byId("ranking").append(...data.rankings.map((name, i) => make("option", { value: i }, name)));
  for (const id of ["search", "ranking", "significant"]) byId(id).oninput = refresh;
  byId("previous").onclick = () => turnPage(-1);
  byId("next").onclick = () => turnPage(1);
  refresh();
})();
