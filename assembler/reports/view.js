"use strict";
// Brings each .view to life. It only shows, hides and colours what Python has laid out.

function bringToLife(view) {
  const data = JSON.parse(view.dataset.view);
  const all = (selector) => [...view.querySelectorAll(selector)];
  const chosen = (name) => view.querySelector(`[data-choose="${name}"]`).value;
  const fold = () => data.folds[chosen("fold")];
  const basesOf = (element) => element.dataset.b.split(" ").filter(Boolean).map(Number);
  const canvas = view.querySelector(".canvas");
  const said = view.querySelector(".pointed");
  let cursor = -1;
  let zoom = 1;

  function mark(bases, withPartners) {
    const partners = withPartners ? bases.map((base) => fold().partners[base]) : [];
    const marked = new Set([...bases, ...partners]);
    all(".marked").forEach((element) => element.classList.remove("marked"));
    for (const element of bases.length ? all("[data-b]") : []) {
      const own = basesOf(element);
      const isHit = (base) => marked.has(base);
      if ("pair" in element.dataset ? own.every(isHit) : own.some(isHit)) {
        element.classList.add("marked");
      }
    }
    said.textContent = describe(bases);
  }

  function describe(bases) {
    const [first, second] = bases;
    if (bases.length > 2) return `A helix of ${bases.length / 2} pairs, from ${data.bases[first]}.`;
    if (!bases.length) return "";
    const partner = second ?? fold().partners[first];
    return partner < 0
      ? `${data.bases[first]} is unpaired.`
      : `${data.bases[first]} pairs with ${data.bases[partner]}.`;
  }

  function point(event) {
    const element = event.target.closest("[data-b]");
    mark(element ? basesOf(element) : [], element && !("pair" in element.dataset));
  }

  function step(event) {
    const last = data.bases.length - 1;
    const moved = { ArrowRight: cursor + 1, ArrowLeft: cursor - 1, Home: 0, End: last }[event.key];
    if (moved === undefined) return;
    event.preventDefault();
    cursor = Math.max(0, Math.min(last, moved));
    mark([cursor], true);
  }

  function show() {
    for (const element of all("[data-fold], [data-colour]")) {
      const isShown = ["fold", "layout", "colour"].every(
        (name) => !(name in element.dataset) || element.dataset[name] === chosen(name),
      );
      element.toggleAttribute("hidden", !isShown);
      element.removeAttribute("display");
    }
    const fills = fold().fills[chosen("colour")];
    for (const base of canvas.querySelectorAll(":scope > :not([hidden]) .base")) {
      const [fill, ink] = fills[base.dataset.b];
      base.firstChild.setAttribute("fill", fill);
      base.lastChild.setAttribute("fill", ink);
    }
    mark([]);
  }

  function save(format) {
    mark([]);
    const drawing = () => canvas.querySelector(":scope > :not([hidden]) svg");
    const text = {
      svg: () => new XMLSerializer().serializeToString(drawing()),
      ct: () => fold().ct,
      json: () => data.json,
    }[format]();
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    link.download = `${data.name.replace(/[^\w-]+/g, "_").slice(0, 60) || "fold"}.${format}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  async function copy() {
    try {
      await navigator.clipboard.writeText(fold().dbn);
      said.textContent = "The name, sequence and dot-bracket are copied.";
    } catch {
      window.prompt("The browser forbids copying here, so copy it yourself:", fold().dbn);
    }
  }

  function magnify(factor) {
    const middle = (offset, size, change) => (offset + size / 2) * change - size / 2;
    const change = Math.max(1, Math.min(12, zoom * factor)) / zoom;
    const left = middle(canvas.scrollLeft, canvas.clientWidth, change);
    const top = middle(canvas.scrollTop, canvas.clientHeight, change);
    canvas.style.setProperty("--zoom", (zoom *= change));
    canvas.scrollTo(left, top);
  }

  view.addEventListener("pointerover", point);
  view.addEventListener("focusin", (event) => event.target.matches("tr") && point(event));
  view.addEventListener("change", show);
  all(".canvas, .brackets").forEach((element) => element.addEventListener("keydown", step));
  view.addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.save) save(dataset.save);
    if (dataset.zoom) magnify(Number(dataset.zoom));
    if ("copy" in dataset) copy();
  });
  all(".controls").forEach((element) => (element.hidden = false));
}

document.querySelectorAll(".view").forEach(bringToLife);
