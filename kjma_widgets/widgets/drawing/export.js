// Saves a figure as it looks. bqplot's own export would leave out the title and the colour bar, which lie outside it.

const SVG = "http://www.w3.org/2000/svg";
const LOOKS = [
  ...["fill", "fill-opacity", "opacity", "display", "visibility", "shape-rendering", "text-anchor"],
  ...["stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "stroke-linecap"],
  ...["font-family", "font-size", "font-weight"],
];
const [LINE, INSET] = [16, 8];

function saveFile(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function addSvg(parent, tag, attributes, text = "") {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  parent?.append(element);
  return element;
}

function styledCopy(original) {
  const copy = original.cloneNode(true);
  const copies = [copy, ...copy.querySelectorAll("*")];
  [original, ...original.querySelectorAll("*")].forEach((element, n) => {
    const style = getComputedStyle(element);
    copies[n].setAttribute("style", LOOKS.map((name) => `${name}:${style.getPropertyValue(name)}`).join(";"));
  });
  return copy;
}

// Writes the title, its details and the legend, on as many lines as `width` needs. Returns the room that they take.
function addTitle(svg, title, width) {
  const { color: muted, fontFamily } = getComputedStyle(title);
  const ink = getComputedStyle(title.querySelector("b") ?? title).color;
  const parts = [
    [title.dataset.title ?? "", ink, 600],
    ...(title.dataset.detail ?? "").split(/ (?=· )/).map((words) => [words, muted, 400]),
    ...[...title.querySelectorAll("i")].map((key) => [`▬ ${key.nextSibling?.data}`, key.style.borderColor, 400]),
  ];
  const pen = document.createElement("canvas").getContext("2d");
  let [x, y] = [INSET, LINE];
  for (const [words, fill, weight] of parts.filter(([words]) => words)) {
    pen.font = `${weight} 12px ${fontFamily}`;
    const length = pen.measureText(words).width;
    if (x > INSET && x + length + INSET > width) [x, y] = [INSET, y + LINE];
    const font = { "font-family": fontFamily, "font-size": 12, "font-weight": weight };
    addSvg(svg, "text", { x, y, fill, ...font }, x > INSET ? words : words.replace(/^· /, ""));
    width = Math.max(width, x + length + INSET);
    x += length + 6;
  }
  return [Math.ceil(width), y + INSET];
}

// Such as still-uncopied-at-12.5-min.
function fileName({ title = "", detail = "" }) {
  const words = `${title} ${detail.match(/\bat [\d.]+ min/) ?? ""}`.toLowerCase();
  return words.match(/[\p{L}\d]+(\.\d+)?/gu)?.join("-") ?? "figure";
}

async function exportFigure(figure, format) {
  const plot = figure.querySelector(".kjma-plot");
  const title = figure.querySelector(".kjma-title p") ?? figure;
  const area = plot.getBoundingClientRect();
  const svg = addSvg(null, "svg", {});
  const paper = getComputedStyle(figure).getPropertyValue("--jp-layout-color0") || "white";
  addSvg(svg, "rect", { width: "100%", height: "100%", fill: paper });
  const [width, heading] = addTitle(svg, title, area.width + 10);
  const height = Math.ceil(area.height + heading + 4);
  const layers = addSvg(svg, "g", { opacity: getComputedStyle(plot).opacity });
  for (const layer of plot.querySelectorAll(".bqplot > svg")) {
    const { left, top } = layer.getBoundingClientRect();
    const transform = `translate(${left - area.left + 4} ${top - area.top + heading})`;
    addSvg(layers, "g", { transform }).append(...styledCopy(layer).children);
  }
  const zoom = format === "png" ? 3 : 1;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", zoom * width);
  svg.setAttribute("height", zoom * height);

  const name = `${fileName(title.dataset)}.${format}`;
  const markup = new XMLSerializer().serializeToString(svg);
  if (format === "svg") return saveFile(name, new Blob([markup], { type: "image/svg+xml" }));
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(markup)}` });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: zoom * width, height: zoom * height });
  canvas.getContext("2d").drawImage(image, 0, 0);
  canvas.toBlob((blob) => saveFile(name, blob));
}
