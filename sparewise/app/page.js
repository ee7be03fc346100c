// Every file goes through one uploader, with the place at which it was given before its name.
function giveFiles(place, files) {
  const holder = document.querySelector("[data-most]");
  const most = Number(holder.dataset.most);
  if (files.reduce((sum, file) => sum + file.size, 0) > most) {
    return Quasar.Notify.create({message: `Files are limited to ${most / 1e6} MB.`, type: "negative"});
  }
  if (files.length) {
    const uploader = getElement(holder).$refs.qRef;
    uploader.removeUploadedFiles();
    uploader.addFiles(files.map(file => new File([file], `${place}@${file.name}`)));
  }
}

function chooseFiles(place) {
  const input = Object.assign(document.createElement("input"), {type: "file", multiple: true});
  input.onchange = () => giveFiles(place, [...input.files]);
  window.choosing = input;  // or else it may be collected while the user chooses
  input.click();
}

// A browser would leave the page for a file that is dropped beside the boxes.
for (const kind of ["dragover", "dragleave", "drop"]) addEventListener(kind, event => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  const box = event.target.closest?.("[data-place]") || document.querySelector(".start");
  document.querySelector(".over")?.classList.remove("over");
  if (kind === "dragover") box?.classList.add("over");
  if (kind !== "drop") return;
  if (box) giveFiles(box.dataset.place, [...event.dataTransfer.files]);
  else Quasar.Notify.create("Drop the file on one of the boxes under Files.");
});

addEventListener("popstate", () => emitEvent("moved", new URLSearchParams(location.search).get("work") || ""));

// When a region is drawn again, the focus goes to the control of the same name.
let focused = null;
const nameOf = element => element.getAttribute("aria-label") || element.textContent;
addEventListener("focusin", ({target}) => {
  const region = target.closest("[data-region]");
  if (region) focused = {target, region, name: nameOf(target)};
});
new MutationObserver(() => {
  if (!focused || document.activeElement !== document.body) return;
  const {target, region, name} = focused;
  if (target.isConnected) return;
  const controls = [...region.querySelectorAll("button, input, [tabindex='0']")];
  const twin = controls.find(each => name && nameOf(each) === name && each.offsetParent);
  twin?.focus({preventScroll: true});
}).observe(document.documentElement, {childList: true, subtree: true});
