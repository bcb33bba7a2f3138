// Look up any gene: its surest partners in the network, as a table and as a drawing. lookup.py makes the data.
(() => {
  const MOST_TISSUES_WITH_NUMBERS = 16; // more leave room only for colours
  const MOST_DRAWN = 14;
  const MOST_SUGGESTED = 10;
  const NOT_TESTED = -128; // in place of a ρ

  const data = readData("network-data");
  const { genes, symbols, tissues } = data;
  // By gene. `degree` counts the partners that are no neighbours for all genes, and then the neighbours.
  const degree = unpack(data.degree, Uint32Array);
  const hasPosition = unpack(data.placed, Uint8Array);
  const isPredictor = unpack(data.predicts, Uint8Array);
  const moduleOf = unpack(data.module, Uint32Array); // from 1, and 0 for none
  const firmness = unpack(data.firmness, Uint8Array); // in percent
  // By pair, the surest first.
  const GeneArray = data.needs32Bits ? Uint32Array : Uint16Array;
  const geneA = unpack(data.a, GeneArray);
  const geneB = unpack(data.b, GeneArray);
  const logFdr = unpack(data.logFdr, Uint16Array); // −1000 × log10
  const sources = unpack(data.sources, Uint16Array);
  const distance = unpack(data.distance, Int32Array); // −1 between chromosomes
  const anchorTissues = unpack(data.anchorTissues, Int16Array);
  const rho = unpack(data.rho, Int8Array); // pairs × (overall, then each tissue), in hundredths

  const spellings = genes.map((id, gene) => [simplify(id), simplify(symbols[gene])]);
  let shownGene = null;

  // A name in upper case, and without an Ensembl version.
  function simplify(name) {
    return name.trim().toUpperCase().replace(/^(ENS[A-Z]*\d+)\.\d+(_\d+)?/, "$1");
  }

  function areNeighbours(pair) {
    return distance[pair] >= 0 && distance[pair] <= data.neighbours;
  }

  function knownSources(pair) {
    return data.sourceNames[sources[pair]].replaceAll(",", ", ");
  }

  function partnerIn(pair, gene) {
    return geneA[pair] === gene ? geneB[pair] : geneA[pair];
  }

  function overallRho(pair) {
    return rho[pair * (tissues.length + 1)] / 100;
  }

  // A pair's ρ in each tissue, or null where it was not tested.
  function tissueRhos(pair) {
    const first = pair * (tissues.length + 1) + 1;
    return Array.from(rho.subarray(first, first + tissues.length), (value) => (value === NOT_TESTED ? null : value / 100));
  }

  function rhoText(value) {
    return value === null ? "not tested" : value.toFixed(2).replace("-", "−");
  }

  // The genes whose simplified ID or symbol passes the test.
  function genesWhere(test) {
    return [...genes.keys()].filter((gene) => spellings[gene].some(test));
  }

  // Show the one gene that has the typed name, and suggest those with like names.
  function search() {
    const typed = byId("gene").value.trim();
    const text = simplify(typed);
    if (!text) {
      show(null);
      byId("suggestions").replaceChildren();
      return;
    }
    const same = genesWhere((name) => name === text);
    const exact = same.length > 1 ? same.filter((gene) => genes[gene] === typed || symbols[gene] === typed) : same;
    show(exact.length === 1 ? exact[0] : null);

    const starting = genesWhere((name) => name.startsWith(text));
    const containing = genesWhere((name) => name.includes(text));
    const alike = new Set([...same, ...starting, ...containing]);
    alike.delete(shownGene);
    const suggested = [...alike].slice(0, MOST_SUGGESTED);
    let lead = "";
    if (suggested.length) lead = shownGene === null ? "Choose one:" : "Or:";
    else if (shownGene === null) lead = `No gene has this name among the ${count(genes.length, "gene")} that were tested.`;
    byId("suggestions").replaceChildren(lead, ...suggested.map(geneButton));
  }

  function goTo(gene) {
    byId("gene").value = geneName(data, gene);
    byId("suggestions").replaceChildren();
    show(gene);
  }

  function geneButton(gene) {
    const button = make("button", { type: "button", class: "gene" }, ...geneLabel(data, gene));
    button.onclick = () => goTo(gene);
    return button;
  }

  function surestPairs(gene, withNeighbours) {
    const pairs = [];
    for (let pair = 0; pair < geneA.length && pairs.length < data.mostPartners; pair++) {
      const hasGene = geneA[pair] === gene || geneB[pair] === gene;
      if (hasGene && (withNeighbours || !areNeighbours(pair))) pairs.push(pair);
    }
    return pairs;
  }

  // Fill the box for a gene, or hide it for null.
  function show(gene) {
    shownGene = gene;
    byId("partners").hidden = gene === null;
    if (gene === null) return;
    const withNeighbours = !byId("apart").checked;
    const pairs = surestPairs(gene, withNeighbours);
    byId("partners").querySelector("h3").replaceChildren(...geneLabel(data, gene));
    byId("about-gene").textContent = describe(gene, pairs.length, withNeighbours);
    byId("gene-module").replaceChildren(...describeModule(gene));
    byId("partner-details").hidden = pairs.length === 0;
    const largestRho = Math.max(0.01, ...pairs.flatMap(tissueRhos).map(Math.abs));
    const rows = pairs.map((pair) => drawRow(pair, partnerIn(pair, gene), largestRho));
    byId("partner-table").tBodies[0].replaceChildren(...rows);
    byId("neighbourhood").replaceChildren(drawPartners(gene, pairs.slice(0, MOST_DRAWN)));
  }

  function describe(gene, nShown, withNeighbours) {
    const nApart = degree[gene];
    const nNeighbours = degree[genes.length + gene];
    const nPartners = nApart + nNeighbours;
    const level = `at a false discovery rate of ${digits(100 * data.fdrLevel, 3)}%`;
    const sentences = [];
    if (nPartners === 0) {
      sentences.push(`It has no partner ${level}. It may still have some in single tissues, or too weak to be sure of.`);
    } else if (nNeighbours === 0) {
      sentences.push(`It has ${count(nPartners, "partner")} ${level}.`);
    } else {
      sentences.push(`It has ${count(nPartners, "partner")} ${level}, with ${count(nNeighbours, "neighbour")} among them.`);
    }
    const nWanted = withNeighbours ? nPartners : nApart;
    if (nShown < nWanted) sentences.push(`Here are the ${nShown} surest; the network's table has all.`);
    if (!isPredictor[gene]) sentences.push("It is no predictor, so it was tested only with the genes that are.");
    if (!hasPosition[gene]) sentences.push("It has no position, so its neighbours could not be checked.");
    return sentences.join(" ");
  }

  // A sentence on the gene's module, with a link to its card if the page has one, as children for an element.
  function describeModule(gene) {
    if (!data.moduleLabels) return [];
    const number = moduleOf[gene];
    if (!number) return ["It is in no module."];
    const card = byId(`module-${number}`);
    let name = `module ${number}, ${data.moduleLabels[number - 1]}`;
    if (card) {
      name = make("a", { href: `#${card.id}` }, name);
      name.onclick = () => {
        card.open = true;
      };
    }
    return ["It is in ", name, `, with a firmness of ${firmness[gene]}%.`];
  }

  function drawRow(pair, partner, largestRho) {
    const cells = tissueRhos(pair).map((value, t) => drawRhoCell(tissues[t], value, largestRho));
    return make("tr", {},
      make("td", {}, geneButton(partner)),
      make("td", { class: "n" }, fdrText(10 ** (-logFdr[pair] / 1000))),
      make("td", { class: "n" }, rhoText(overallRho(pair))),
      ...cells,
      make("td", {}, ...drawNotes(pair)));
  }

  function drawRhoCell(tissue, value, largestRho) {
    let text;
    if (tissues.length > MOST_TISSUES_WITH_NUMBERS) text = value < 0 ? "−" : "";
    else text = value === null ? "·" : rhoText(value);
    const cell = make("td", { class: "effect", title: `${tissue}: ${rhoText(value)}` }, text);
    const colour = value < 0 ? "67,147,195" : "214,96,77";
    const opacity = (0.85 * Math.abs(value)) / largestRho;
    cell.style.background = `rgba(${colour},${opacity})`;
    return cell;
  }

  function drawNotes(pair) {
    const notes = [];
    const gap = distance[pair] === 0 ? "overlaps" : basesText(distance[pair]);
    if (areNeighbours(pair)) notes.push(make("span", { class: "tag neighbour" }, `neighbour, ${gap}`));
    else if (distance[pair] >= 0) notes.push(make("span", { class: "tag" }, `same chromosome, ${gap}`));
    if (knownSources(pair)) notes.push(make("span", { class: "tag known" }, knownSources(pair)));
    if (anchorTissues[pair] > 0) notes.push(make("span", { class: "tag" }, `anchor list in ${anchorTissues[pair]}`));
    return notes;
  }

  // The gene in the middle and its partners on an ellipse, with faint lines for the pairs among the partners.
  function drawPartners(gene, pairs) {
    const spots = new Map([[gene, { x: 0, y: 0 }]]);
    pairs.forEach((pair, i) => {
      const angle = (2 * Math.PI * (i + 0.5)) / Math.max(pairs.length, 2);
      spots.set(partnerIn(pair, gene), { x: 125 * Math.sin(angle), y: -100 * Math.cos(angle) });
    });
    const svg = make("svg", { viewBox: "-250 -122 500 244", role: "img", "aria-label": `The partners of ${geneName(data, gene)}` });
    const isPartner = (other) => other !== gene && spots.has(other);
    for (let pair = 0; pair < geneA.length; pair++) {
      if (isPartner(geneA[pair]) && isPartner(geneB[pair])) svg.append(drawEdge(pair, spots, "between"));
    }
    for (const pair of pairs) svg.append(drawEdge(pair, spots, "own"));
    svg.append(drawNode(gene, spots.get(gene), "centre"));
    for (const pair of pairs) {
      const partner = partnerIn(pair, gene);
      svg.append(drawNode(partner, spots.get(partner), knownSources(pair) ? "known" : ""));
    }
    return svg;
  }

  function drawEdge(pair, spots, kind) {
    const from = spots.get(geneA[pair]);
    const to = spots.get(geneB[pair]);
    const classes = [kind, overallRho(pair) < 0 ? "down" : "up"];
    if (areNeighbours(pair)) classes.push("near");
    const width = 0.8 + 6 * Math.abs(overallRho(pair));
    return make("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y, class: classes.join(" "), "stroke-width": width });
  }

  function drawNode(gene, { x, y }, kind) {
    const name = geneName(data, gene);
    const shortName = name.length > 17 ? `…${name.slice(-16)}` : name;
    let textPlace;
    if (kind === "centre") textPlace = { y: -12, "text-anchor": "middle" };
    else if (x < -1) textPlace = { x: x - 9, y: y * 1.08 + 4, "text-anchor": "end" };
    else textPlace = { x: x + 9, y: y * 1.08 + 4, "text-anchor": "start" };
    const radius = kind === "centre" ? 7 : 5;
    const node = make("g", { class: kind }, make("circle", { cx: x, cy: y, r: radius }), make("text", textPlace, shortName));
    node.onclick = () => goTo(gene);
    return node;
  }

  byId("gene").oninput = search;
  byId("gene").onkeydown = (event) => {
    const firstSuggestion = byId("suggestions").querySelector("button");
    if (event.key === "Enter" && shownGene === null && firstSuggestion) firstSuggestion.click();
  };
  byId("apart").oninput = () => show(shownGene);

  // As an example, a gene of the surest pair that are no neighbours, or else of the surest pair.
  if (geneA.length) {
    const firstApart = geneA.findIndex((_, pair) => !areNeighbours(pair));
    show(geneA[Math.max(0, firstApart)]);
  }
})();
