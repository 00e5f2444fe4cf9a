// The Import pages: name the chosen file, refuse one that is too large, and never confirm a stale preview.
(() => {
  const input = document.querySelector(".drop input");

  function showChosen() {
    const [file] = input.files;
    const isTooLarge = file?.size > Number(input.dataset.mostBytes);
    input.setCustomValidity(isTooLarge ? input.dataset.tooLarge : "");
    if (isTooLarge) input.reportValidity();
    if (!file) return;
    const size = file.size < 1e6 ? `${Math.ceil(file.size / 1e3)} kB` : `${(file.size / 1e6).toFixed(1)} MB`;
    input.parentElement.querySelector("label").textContent = file.name;
    input.parentElement.querySelector("small").textContent = `${size}. Drop or choose another to replace it.`;
    input.parentElement.classList.add("filled");
  }

  if (input) {
    const button = input.form.querySelector("[data-while-sending]");
    const label = [...button.childNodes];
    input.addEventListener("change", showChosen);
    for (const type of ["dragenter", "dragleave", "drop"]) {
      input.addEventListener(type, () => input.parentElement.classList.toggle("over", type === "dragenter"));
    }
    input.form.addEventListener("submit", () => {
      button.replaceChildren(button.dataset.whileSending);
      button.disabled = true;
    });
    // Going back may bring the page as it was left.
    addEventListener("pageshow", () => {
      button.replaceChildren(...label);
      button.disabled = false;
      showChosen();
    });
  }

  document.addEventListener("change", ({ target }) => {
    if (!target.form?.matches("[data-previewed]")) return;
    const isChanged = [...target.form.querySelectorAll("select")].some(
      (select) => select.selectedIndex !== Math.max([...select.options].findIndex((each) => each.defaultSelected), 0),
    );
    document.getElementById("confirm")?.toggleAttribute("disabled", isChanged);
    document.getElementById("unseen").hidden = !isChanged;
    target.form.querySelector("button").classList.toggle("primary", isChanged);
  });
})();
