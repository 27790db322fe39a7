// Finds and makes elements.
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export async function imageOf(blob: Blob, alt: string): Promise<HTMLImageElement> {
  const image = make('img', { src: URL.createObjectURL(blob), alt, draggable: false });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  return image;
}

/** Creates an element. String children become text nodes and are never parsed as HTML. */
export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<Omit<HTMLElementTagNameMap[K], 'style'>> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}
