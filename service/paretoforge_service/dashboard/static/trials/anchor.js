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
  new ResizeObserver(() => {
    const shift = top === null ? 0 : measure() - top;
    if (Math.abs(shift) < 1) return;
    // A short page needs room to scroll into.
    document.documentElement.style.minHeight = `${scrollY + shift + innerHeight}px`;
    scrollBy(0, shift);
    top = measure();
  }).observe(document.body);
}
