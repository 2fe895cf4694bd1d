export type Child = Node | string | false | null | undefined;

type Properties<Element> = Partial<Omit<Element, 'style' | 'innerHTML' | 'outerHTML'>> & {
  /** Custom properties, such as `--colour`. */
  variables?: Record<string, string>;
};

const present = (children: Child[]) => children.filter((child): child is Node | string => Boolean(child));

/** The only way that the explorer makes elements. A string is always text, never markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  { variables = {}, ...properties }: Properties<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element: HTMLElementTagNameMap[Tag] = document.createElement(tag);
  Object.assign(element, properties);
  for (const [name, value] of Object.entries(variables)) element.style.setProperty(name, value);
  element.append(...present(children));
  return element;
}

export function byId<Element extends HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

/** Leaves the element alone when nothing differs, so that a refresh takes neither focus nor a selection away. */
export function fill(element: HTMLElement, ...children: Child[]): void {
  const next = h('div', {}, ...children);
  if (next.innerHTML !== element.innerHTML) element.replaceChildren(...next.childNodes);
}

export function button(text: Child, onclick: () => void, className = ''): HTMLButtonElement {
  return h('button', { type: 'button', className, onclick }, text);
}

/** An empty or loading state: what is so, and what to do about it. */
export function note(title: string, advice?: Child): HTMLElement {
  return h('div', { className: 'note' }, h('strong', {}, title), advice && h('p', {}, advice));
}

export function failure(error: unknown, retry?: () => void): HTMLElement {
  const message = error instanceof Error ? error.message : String(error);
  return h('div', { className: 'note error', role: 'alert' }, h('p', {}, message), retry && button('Try again', retry));
}

/** A modal form, which leaves the page when it closes. */
export function openDialog(title: string, onSubmit: (dialog: HTMLDialogElement) => void, ...children: Child[]) {
  const form = h('form', {}, h('h2', {}, title), ...children);
  const dialog = h('dialog', { ariaLabel: title, onclose: () => dialog.remove() }, form);
  form.onsubmit = (event) => {
    event.preventDefault();
    onSubmit(dialog);
  };
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
