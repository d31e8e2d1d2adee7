// The form. It follows view.js, whose bringToLife it calls on each answer.

const EXAMPLES = [
  {
    sequence:
      ">SARS-CoV-2 frameshift element\nUUUAAACGGGUUUGCGGUGUAAGUGCAGCCCGUCUUACACCGUGCGGCACAGGCACUAGUACUGAUGUCGUAUACAGGGCUUUUGAC",
  },
  {
    sequence:
      ">yeast tRNA-Phe\nGCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA",
  },
  { sequence: ">a switch between two hairpins\nGACCGGAAGGUCCGCCUUCC" },
  { sequence: "CUUGCUGAAGCGCGCACGGCAAG", second: ">HIV-1 dimerization site\nCUUGCUGAAGCGCGCACGGCAAG" },
];
const form = document.getElementById("form");
const byId = (id) => document.getElementById(id);
const fileInputs = [...form.querySelectorAll("[data-for]")];
const token = new URLSearchParams(location.search).get("token");
let running = null;

function showPlan() {
  const { model, second, families } = form.elements;
  const usual = (field) => field.defaultValue ?? field.options[0].value;
  const isChanged = [...form.querySelectorAll("[data-condition]")].some(
    (field) => field.value !== "" && field.value !== usual(field),
  );
  model.options[0].disabled = isChanged;
  if (isChanged && model.value === "trained") model.value = "turner";
  const isBinding = second.value.trim() || second.nextElementSibling.files.length;
  const hasLibrary = !byId("library").hidden && families.checked;
  byId("plan").textContent = [
    `The model is ${model.value}${hasLibrary && !isBinding ? ", with the library of families" : ""}.`,
    isChanged && "With changed conditions it cannot be trained, which is a score for RNA at 37 °C.",
    isBinding && "With a second strand, bind is run.",
    isBinding && hasLibrary && "The library is left out, since it takes only one strand.",
  ]
    .filter(Boolean)
    .join(" ");
}

async function fields() {
  const values = Object.fromEntries(new FormData(form));
  values.families = form.elements.families.checked;
  for (const input of fileInputs.filter((one) => one.files.length)) {
    const url = await new Promise((resolve, reject) => {
      const reader = Object.assign(new FileReader(), { onerror: () => reject(reader.error) });
      reader.onload = () => resolve(reader.result);
      reader.readAsDataURL(input.files[0]);
    });
    values[input.dataset.for] = { name: input.files[0].name, base64: url.split(",")[1] ?? "" };
  }
  return values;
}

// The server sends a line of JSON for each stage, and the last is the answer.
async function answerTo(values, signal) {
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch("fold", { method: "POST", headers, body: JSON.stringify(values), signal });
  if (!response.ok) return response.json();
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const start = Date.now();
  for (let rest = ""; ; ) {
    const { value, done } = await reader.read();
    if (done) return { error: "The server stopped before it answered." };
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const message of lines.map((line) => JSON.parse(line))) {
      if (!message.stage) return message;
      byId("status").textContent = `${message.stage}… ${Math.floor((Date.now() - start) / 1000)} s`;
    }
  }
}

function showError({ error, field }) {
  const place = form.querySelector(`[data-error="${field}"]`) ?? form.querySelector('[data-error="form"]');
  place.textContent = error[0].toUpperCase() + error.slice(1);
  if (place.closest("details")) byId("more").open = true;
  form.elements[field]?.setAttribute("aria-invalid", "true");
  form.elements[field]?.focus();
}

function showAnswer({ html, command, notes, warnings }) {
  byId("views").innerHTML = html; // the server has escaped all of the user's text in it
  byId("command").textContent = command;
  byId("status").textContent = [...notes, ...warnings.map((one) => `Warning: ${one}.`)].join("\n");
  byId("answer").hidden = false;
  document.querySelectorAll(".view").forEach(bringToLife);
  byId("plan").scrollIntoView();
}

function setRunning(controller) {
  running = controller;
  byId("fold").disabled = Boolean(controller);
  byId("cancel").hidden = !controller;
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (running) return;
  form.querySelectorAll(".error").forEach((place) => (place.textContent = ""));
  form.querySelectorAll("[aria-invalid]").forEach((field) => field.removeAttribute("aria-invalid"));
  byId("answer").hidden = true;
  byId("status").textContent = "Sending…";
  setRunning(new AbortController());
  try {
    const answer = await answerTo(await fields(), running.signal);
    byId("status").textContent = "";
    (answer.error ? showError : showAnswer)(answer);
  } catch (error) {
    byId("status").textContent = running.signal.aborted ? "Cancelled." : "";
    if (!running.signal.aborted) showError({ error: `the server gave no answer (${error.message})` });
  } finally {
    setRunning(null);
  }
});

byId("cancel").addEventListener("click", () => running?.abort());

// A field takes text or a file, whichever was given last.
form.addEventListener("input", ({ target }) => {
  const input = fileInputs.find((one) => one.dataset.for === target.name);
  if (input) input.value = "";
  if (target.files?.length) form.elements[target.dataset.for].value = "";
  showPlan();
});

for (const button of form.querySelectorAll("[data-example]")) {
  button.addEventListener("click", () => {
    form.reset();
    const example = EXAMPLES[button.dataset.example];
    Object.entries(example).forEach(([name, text]) => (form.elements[name].value = text));
    byId("more").open = "second" in example;
    showPlan();
  });
}

showPlan();
