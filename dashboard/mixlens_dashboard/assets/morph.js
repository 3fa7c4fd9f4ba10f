// Brings the page in line with new markup in place, so that focus, scroll and plots survive.

function morphChildren(target, wanted, setValues) {
  const fresh = [...wanted.childNodes];
  const key = (node) => `${node.nodeName} ${node.dataset?.key ?? ""}`;
  const keys = new Set(fresh.map(key));
  fresh.forEach((node, n) => {
    while (target.childNodes[n]?.dataset?.key && !keys.has(key(target.childNodes[n]))) {
      target.childNodes[n].remove();
    }
    const old = target.childNodes[n];
    if (old && key(old) === key(node)) morphNode(old, node, setValues);
    else if (!old || node.dataset?.key || old.dataset?.key) target.insertBefore(node, old ?? null);
    else old.replaceWith(node);
  });
  while (target.childNodes.length > fresh.length) target.lastChild.remove();
}

function morphNode(old, node, setValues) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== node.data) old.data = node.data;
    return;
  }
  const { value, checked } = node;
  const ownsPlot = old.hasAttribute("data-plot") && node.hasAttribute("data-plot");
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (!ownsPlot) morphChildren(old, node, setValues);
  // A control that is being typed in or dragged is ahead of the server: leave it be.
  if (setValues && old.matches("input:not([type=file]), select") && !old.editing) {
    if (old.value !== value) old.value = value;
    old.checked = checked;
  }
}
