const busy = document.querySelector("#busy");
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// A long export takes a while to read, and a second click must not send a form twice.
let isSent = false;
addEventListener("submit", (event) => {
  if (isSent) return event.preventDefault();
  isSent = true;
  setTimeout(() => (busy.textContent = isSent ? `${event.target.dataset.busy ?? "One moment"}…` : ""), 300);
});
const rest = () => ([isSent, busy.textContent] = [false, ""]);
addEventListener("pageshow", rest);
addEventListener("keydown", (event) => event.key === "Escape" && rest());

// Files may be dropped anywhere on a page that takes them.
const picker = document.querySelector("input[type=file]");
const button = document.querySelector("#send");
const send = () => {
  const most = Number(picker.dataset.mostBytes);
  if ([...picker.files].reduce((sum, file) => sum + file.size, 0) >= most) {
    busy.textContent = `That is too much at once. The files may have ${most / 2 ** 20} MB together.`;
  } else if (picker.files.length) {
    button.hidden = picker.form.checkValidity(); // a new shop may still need its name
    button.firstChild.textContent = `Read ${[...picker.files].map((file) => file.name).join(", ")}`;
    picker.form.requestSubmit();
  }
};
if (picker) button.hidden = true;
picker?.addEventListener("change", send);
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type !== "drop") return;
    if (!picker) return void (busy.textContent = "Files go in at step 1.");
    picker.files = event.dataTransfer.files;
    send();
  });
}

const run = document.querySelector("#run");
const follow = async () => {
  const status = run.querySelector("[role=status]");
  let job;
  try {
    job = await (await fetch(run.dataset.progress)).json();
  } catch {
    status.textContent = "The app has stopped. Start lotlead app again: your files, answers and plans are saved.";
    return run.querySelectorAll("progress, form").forEach((each) => each.remove());
  }
  if (!job.running) return isSent || location.reload();
  const stage = sentence(job.stages.pop());
  if (status.textContent !== stage) status.textContent = stage;
  const bar = run.querySelector("progress");
  job.share > 0 && job.share < 1 ? (bar.value = job.share) : bar.removeAttribute("value");
  run.querySelector("time").textContent = `${Math.floor(job.seconds / 60)}:${String(job.seconds % 60).padStart(2, "0")}`;
  const item = (text) => Object.assign(document.createElement("li"), { textContent: sentence(text) });
  run.querySelector(".done").replaceChildren(...job.stages.slice(1).map(item));
  setTimeout(follow, 500);
};
if (run) follow();

// The report is the very file that is downloaded. Here it grows to its full height, and its names become links.
const frame = document.querySelector("#report");
const adopt = () => {
  const report = frame.contentDocument;
  report.body.style.marginTop = report.body.style.marginBottom = 0;
  const link = () => {
    for (const row of report.querySelectorAll("tr[data-kind]:not([hidden])")) {
      if (row.cells[0].querySelector("a")) continue;
      const href = `${frame.dataset.why}?${new URLSearchParams({ kind: row.dataset.kind, name: row.dataset.name })}`;
      const anchor = Object.assign(report.createElement("a"), { href, target: "_top" });
      anchor.style.color = "var(--accent)";
      anchor.append(...row.cells[0].childNodes);
      row.cells[0].append(anchor);
    }
  };
  link();
  new MutationObserver(link).observe(report.body, { childList: true, subtree: true });
  const grow = () => (frame.style.height = `${report.documentElement.offsetHeight + 2}px`);
  grow();
  new ResizeObserver(grow).observe(report.documentElement);
  // Back from a question, the reader is where they were.
  if (document.referrer.includes("/why?")) scrollTo(0, Number(sessionStorage.getItem(location.pathname)));
  addEventListener("pagehide", () => sessionStorage.setItem(location.pathname, scrollY));
};
if (frame?.contentDocument.readyState === "complete" && frame.contentDocument.URL !== "about:blank") adopt();
else frame?.addEventListener("load", adopt, { once: true });
