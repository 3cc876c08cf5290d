// Saves a figure as it looks. bqplot's own export would leave out the title and the colour bar, which lie outside it.

const SVG = "http://www.w3.org/2000/svg";
const LOOKS = [
  ...["fill", "fill-opacity", "opacity", "display", "visibility", "shape-rendering", "text-anchor"],
  ...["stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "stroke-linecap"],
  ...["font-family", "font-size", "font-weight"],
];
const TITLE_HEIGHT = 24;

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

// Returns the title's width.
function addTitle(svg, title) {
  const { color, fontFamily } = getComputedStyle(title.querySelector("b") ?? title);
  const font = { "font-family": fontFamily, "font-size": 12 };
  const text = addSvg(svg, "text", { x: 8, y: 16, fill: color, ...font });
  for (const part of title.childNodes) {
    if (part.nodeName === "I") addSvg(text, "tspan", { fill: getComputedStyle(part).borderTopColor }, " ▬ ");
    else addSvg(text, "tspan", { "font-weight": part.nodeName === "B" ? 600 : 400 }, part.textContent);
  }
  return title.scrollWidth + 16;
}

async function exportFigure(figure, format) {
  const plot = figure.querySelector(".kjma-plot");
  const title = figure.querySelector(".kjma-title p") ?? document.createElement("p");
  const area = plot.getBoundingClientRect();
  const svg = addSvg(null, "svg", {});
  const paper = getComputedStyle(figure).getPropertyValue("--jp-layout-color0") || "white";
  addSvg(svg, "rect", { width: "100%", height: "100%", fill: paper });
  const width = Math.ceil(Math.max(area.width + 6, addTitle(svg, title)));
  const height = Math.ceil(area.height + TITLE_HEIGHT + 4);
  const layers = addSvg(svg, "g", { opacity: getComputedStyle(plot).opacity });
  for (const layer of plot.querySelectorAll(".bqplot > svg")) {
    const { left, top } = layer.getBoundingClientRect();
    const transform = `translate(${left - area.left} ${top - area.top + TITLE_HEIGHT})`;
    addSvg(layers, "g", { transform }).append(...styledCopy(layer).children);
  }
  const zoom = format === "png" ? 3 : 1;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", zoom * width);
  svg.setAttribute("height", zoom * height);

  const name = `${title.querySelector("b")?.textContent.toLowerCase().replace(/\W+/g, "-") || "figure"}.${format}`;
  const markup = new XMLSerializer().serializeToString(svg);
  if (format === "svg") return saveFile(name, new Blob([markup], { type: "image/svg+xml" }));
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(markup)}` });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: zoom * width, height: zoom * height });
  canvas.getContext("2d").drawImage(image, 0, 0);
  canvas.toBlob((blob) => saveFile(name, blob));
}
