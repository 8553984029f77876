// Shows what Python drew for the controls' positions. It computes nothing.
(async (root) => {
  const bytes = Uint8Array.from(atob(root.dataset.table), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const table = await new Response(stream).json();
  const fields = [...root.querySelectorAll(".sk-controls select, .sk-controls input")];
  const panels = [...root.querySelectorAll(".sk-panel")];
  const positions = () => fields.map((field) => field.value);
  const lookUp = (part, at = positions()) => part.states[part.inputs.map((i) => at[i]).join()];
  const leads = (i) => table.controls.some((control) => control.inputs.includes(i));
  const [pinButton, clearButton] = root.querySelectorAll(".sk-pins button");
  const pinned = new Map();
  const offered = [];
  const shown = [];

  function offer(field, i) {
    const [labels, start] = lookUp(table.controls[i]);
    if (JSON.stringify(offered[i]) !== JSON.stringify(labels)) {
      // As in `Live.state`: a list that still begins the same way keeps its choice, if it can.
      const alike = field.options && offered[i]?.[0] === labels[0];
      const kept = alike ? labels.indexOf(offered[i][field.value]) : -1;
      offered[i] = labels;
      if (field.type === "range") field.max = labels.length - 1;
      else field.replaceChildren(...labels.map((label, n) => new Option(label, n)));
      field.value = kept > 0 ? kept : start;
      field.disabled = false;
    }
    if (field.type === "range") {
      field.parentNode.querySelector("b").textContent = labels[field.value];
      field.setAttribute("aria-valuetext", labels[field.value]);
    }
  }

  // An option is disabled if the data cannot support it, or if it leads to no stored picture.
  function disable(field, i) {
    const [labels, start, unavailable] = lookUp(table.controls[i]);
    [...(field.options ?? [])].forEach((option, n) => {
      const stored = table.panels.every((p) => lookUp(p, positions().with(i, n)) !== undefined);
      const live = !(stored || leads(i) || n === start || unavailable.includes(n));
      option.disabled = live || unavailable.includes(n);
      option.textContent = labels[n] + (live ? ": needs a kernel" : "");
    });
  }

  function update() {
    fields.forEach(offer);
    fields.forEach(disable);
    panels.forEach((panel, i) => {
      const number = lookUp(table.panels[i]) ?? (i ? table.blank : table.absent);
      if (shown[i] !== number) panel.innerHTML = table.fragments[(shown[i] = number)];
    });
    if (pinButton) pinButton.disabled = !lookUp(table.pin);
  }

  function showPins() {
    const [markup, lines] = [0, 1].map((n) => [...pinned.values()].map((row) => row[n]).join(""));
    const holder = root.querySelector(".sk-pinned");
    holder.innerHTML = pinned.size ? table.pin.frame : "";
    if (!pinned.size) return;
    holder.querySelector("tbody").innerHTML = markup;
    holder.querySelector("a").href += encodeURIComponent(lines);
  }

  if (pinButton) {
    pinButton.onclick = () => showPins(pinned.set(positions().join(), lookUp(table.pin)));
    clearButton.onclick = () => showPins(pinned.clear());
  }
  root.addEventListener("input", update);
  update();
  root.dataset.ready = "true";
})(document.currentScript.parentNode);
