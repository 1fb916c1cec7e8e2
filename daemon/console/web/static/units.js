// A field's usual unit is hidden once another has been typed.
export function markOwnUnits() {
  for (const input of document.querySelectorAll(".entry input")) {
    const text = (input.value || input.placeholder).replace(/\de([+-]?\d|[+-]?$)/gi, "");
    input.parentElement.classList.toggle("own-unit", /\p{L}/u.test(text));
  }
}
