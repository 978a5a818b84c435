// Keeping an element still under the pointer when a notice or the first result appears above it.
// Browsers do that only on a page that is already scrolled.

export function anchorUnderPointer(node) {
  const measure = () => node.getBoundingClientRect().top;
  let top = null;
  node.addEventListener("pointerenter", () => (top = measure()));
  node.addEventListener("pointerleave", () => (top = null));
  addEventListener("scroll", () => {
    if (top !== null) top = measure();
  });

  function restore() {
    const shift = top === null ? 0 : measure() - top;
    if (Math.abs(shift) < 1) return;
    // A short page needs room to scroll into.
    document.documentElement.style.minHeight = `${scrollY + shift + innerHeight}px`;
    scrollBy(0, shift);
    top = measure();
  }
  // Chromium says that the pointer has left before it reports a new size, so changes are watched too.
  new MutationObserver(restore).observe(document.body, { subtree: true, childList: true, attributes: true });
  new ResizeObserver(restore).observe(document.body);
}
