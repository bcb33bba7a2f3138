// What the page's scripts share. Names enter the page only as text nodes, so none can become markup.
const SVG_TAGS = ["svg", "g", "rect", "line", "polyline", "circle", "text", "title"];

function byId(id) {
  return document.getElementById(id);
}

// The JSON that the page holds in the script element with this ID.
function readData(id) {
  return JSON.parse(byId(id).textContent);
}

// A new HTML or SVG element. Its children are elements or text.
function make(tag, attributes = {}, ...children) {
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// The numbers that `pack` in embed.py wrote as base64, in a typed array such as Int16Array.
function unpack(text, ArrayType) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new ArrayType(bytes.buffer);
}

// A gene is a place in `data.genes`. Each analysis has its own data, since their genes may differ.
function geneName(data, gene) {
  return data.symbols[gene] || data.genes[gene];
}

// A gene's symbol with its ID in small print, or the ID alone, as children for an element.
function geneLabel(data, gene) {
  const id = data.genes[gene];
  const name = geneName(data, gene);
  return name === id ? [id] : [name, make("small", {}, id)];
}

// A number to n significant digits, with a true minus sign.
function digits(value, n) {
  return String(Number(value.toPrecision(n))).replace(/^-/, "−");
}

function fdrText(fdr) {
  if (fdr < 1e-6) return "< 1e-6";
  if (fdr < 0.001) return fdr.toExponential(1);
  return digits(fdr, 2);
}

function basesText(n) {
  if (n >= 1e6) return `${digits(n / 1e6, 2)} Mb`;
  if (n >= 1e3) return `${digits(n / 1e3, 2)} kb`;
  return `${n} bases`;
}

// A number with its noun, as in "1 partner" and "1,200 genes".
function count(n, noun) {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}
