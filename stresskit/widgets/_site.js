// Shows what Python drew for the controls' positions. It computes nothing.
(async (root) => {
  const bytes = Uint8Array.from(atob(root.dataset.table), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const table = await new Response(stream).json();
  const fields = [...root.querySelectorAll(".sk-controls select, .sk-controls input")];
  const panels = [...root.querySelectorAll(".sk-panel")];
  const lookUp = (part) => part.states[part.inputs.map((i) => fields[i].value).join()];
  const offered = [];
  const shown = [];

  function update() {
    fields.forEach((field, i) => {
      const [labels, start] = lookUp(table.controls[i]);
      if (offered[i] !== JSON.stringify(labels)) {
        offered[i] = JSON.stringify(labels);
        if (field.type === "range") field.max = labels.length - 1;
        else field.replaceChildren(...labels.map((label, n) => new Option(label, n)));
        field.value = start;
        field.disabled = false;
      }
      if (field.type === "range") {
        field.parentNode.querySelector("b").textContent = labels[field.value];
        field.setAttribute("aria-valuetext", labels[field.value]);
      }
    });
    panels.forEach((panel, i) => {
      const number = lookUp(table.panels[i]);
      if (shown[i] !== number) panel.innerHTML = table.fragments[(shown[i] = number)];
    });
  }

  root.addEventListener("input", update);
  update();
  root.dataset.ready = "true";
})(document.currentScript.parentNode);
