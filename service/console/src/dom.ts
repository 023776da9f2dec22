// The one way to make an element. A string is always a text node, so nothing that is stored can become markup.

export type Child = Node | string | false | null | undefined

type Properties<E> = Partial<Omit<E, 'innerHTML' | 'outerHTML' | 'style'>>

/** h makes an element from a tag with any classes, as in `button.primary`. */
export function h<T extends keyof HTMLElementTagNameMap>(
  selector: T | `${T}.${string}`,
  properties: Properties<HTMLElementTagNameMap[T]> | null = null,
  ...children: Child[]
): HTMLElementTagNameMap[T] {
  const [tag, ...classes] = selector.split('.')
  const element = Object.assign(document.createElement(tag as T), properties)
  element.classList.add(...classes)
  return fill(element, ...children)
}

/** fill replaces the children of an element. */
export function fill<E extends Element>(element: E, ...children: Child[]): E {
  element.replaceChildren(...children.flatMap((child) => (typeof child === 'string' ? visible(child) : child || [])))
  return element
}

/** visible spells out the characters that would hide in a text or reorder it. Line breaks and tabs stay. */
export function visible(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]|[\u2028-\u202e\u2066-\u2069]/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

/** empty is what a panel holds while it has nothing to show. */
export function empty(title: string, ...hint: Child[]): HTMLElement {
  return h('div.empty', null, h('strong', null, title), h('p', null, ...hint))
}
