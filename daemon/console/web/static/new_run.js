// The form for a new run: checked by the daemon as it is filled, and started only from the confirmation.
import { markOwnUnits } from "./units.js";

const PAUSE_MS = 350;
const PATIENCE_MS = 40000;
// The start button may open under the finger, and a double click must not confirm.
const DOUBLE_CLICK_MS = 700;
const LARGEST_SHEET = 2 ** 18;
const form = document.getElementById("sheet");
const verdict = document.getElementById("verdict");
const dialog = document.getElementById("confirm");
const upload = document.getElementById("upload");
let timer, latest = 0, reviewed = false, reviewing = false;

async function post(address, fields) {
  try {
    const body = new URLSearchParams(fields);
    const response = await fetch(address, { method: "POST", body, signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status === 401) return { error: "The token has changed. Reload the page, and give the new one." };
    return await response.json();
  } catch {
    return { error: "The page's server did not answer.", unknown: true };
  }
}

function say(holder, message) {
  holder.textContent = message?.replaceAll("`", "") ?? "";
  holder.hidden = !message;
}

function mark({ errors, missing, defaults }) {
  for (const note of form.querySelectorAll("small[data-hint]")) {
    const field = document.getElementById(note.id.replace(/-note$/, ""));
    const needed = reviewed && missing.includes(field.name) && `Needed. ${note.dataset.hint}`;
    const problem = errors[field.name] || needed;
    note.textContent = problem || note.dataset.hint;
    field.setAttribute("aria-invalid", Boolean(problem));
    if (field.matches("input")) field.placeholder = defaults[field.name];
    if (problem) field.closest("details")?.setAttribute("open", "");
  }
  markOwnUnits();
}

// Gives nothing if the form was edited meanwhile, so a confirmation never shows an older sheet.
async function check(extra = []) {
  clearTimeout(timer);
  const mine = ++latest;
  const answer = await post("/api/check", [...new FormData(form), ...extra]);
  if (mine !== latest) return;
  if (answer.error) {
    verdict.innerHTML = "<h2>Not checked</h2><p></p>";
    say(verdict.lastChild, answer.error);
  } else {
    verdict.innerHTML = answer.verdict;
    mark(answer);
  }
  return answer;
}

function checkSoon() {
  latest++;
  clearTimeout(timer);
  timer = setTimeout(check, PAUSE_MS);
}

// Properties typed for one substance must not pass silently to another.
function forgetProperties(substance) {
  for (const input of substance.querySelectorAll("input:not([name$='.mass'])")) input.value = "";
  substance.querySelector(".typed")?.remove();
}

form.addEventListener("input", ({ target }) => {
  if (target.name.endsWith(".material")) forgetProperties(target.closest("fieldset"));
  if (target.name.endsWith(".formula")) target.closest("fieldset").querySelector("select").value = "";
  checkSoon();
});
document.addEventListener("benchchange", () => reviewing || checkSoon());

form.addEventListener("click", ({ target }) => {
  if (target.id !== "add-auxiliary") return;
  const [next, another] = form.querySelectorAll(".substance[hidden]");
  next.hidden = false;
  next.querySelector("select").focus();
  target.hidden = !another;
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  reviewed = reviewing = true;
  const answer = await check([["confirm", "1"]]);
  reviewing = false;
  if (answer?.confirmation) {
    dialog.innerHTML = answer.confirmation;
    dialog.showModal();
    const start = dialog.querySelector(".danger");
    setTimeout(() => (start.disabled = false), DOUBLE_CLICK_MS);
  } else if (answer) {
    (form.querySelector("[aria-invalid=true]") ?? verdict).focus();
  }
});

dialog.addEventListener("click", ({ target }) => target.value === "cancel" && dialog.close());
dialog.addEventListener("submit", async (event) => {
  event.preventDefault();
  const buttons = dialog.querySelectorAll("button");
  for (const button of buttons) button.disabled = true;
  const answer = await post("/api/start", new FormData(event.target));
  if (answer.run) return location.assign("/");
  const doubt = answer.unknown ? " The run may have begun. Pressing again cannot start it twice." : "";
  say(dialog.querySelector(".error"), answer.error + doubt);
  for (const button of buttons) button.disabled = false;
  buttons[0].focus();
});

async function openSheet() {
  const [file] = upload.files;
  if (!file) return;
  let answer = { error: `${file.name} is too large for a sheet. Is it the right file?` };
  if (file.size <= LARGEST_SHEET) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    answer = await post("/api/upload", { name: file.name, data });
  }
  upload.value = "";
  say(document.getElementById("upload-error"), answer.error);
  if (answer.error) return;
  document.getElementById("entries").innerHTML = answer.form;
  check();
}

upload.addEventListener("change", openSheet);
check();
// On a slow link, a file can be chosen before this script has arrived.
openSheet();
