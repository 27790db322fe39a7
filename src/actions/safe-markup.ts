// Validates authors' attributes and CSS. It rejects anything that runs code, loads a URL or positions an element.

const UNSAFE_ATTRIBUTE =
  /^(on|hx-|x-|v-|ng-|data-(hx|ng|on)-|(src|srcset|srcdoc|href|action|formaction|poster|background|ping|data|is|style|attributionsrc)$)/;

export function isSafeAttributeName(name: string): boolean {
  return /^[a-z][a-z\d_-]{0,63}$/.test(name) && !UNSAFE_ATTRIBUTE.test(name);
}

/** Removes white space and control characters first, because browsers ignore them inside a URL's scheme. */
export function isScriptUrl(value: string): boolean {
  return /^(javascript:|vbscript:|data:text\/html)/i.test(value.replace(/[\s\p{Cc}]/gu, ''));
}

const ALLOWED_PROPERTY =
  /^(float|clear|display|opacity|color|background-color|vertical-align|aspect-ratio|object-(fit|position)|image-rendering|box-sizing|filter|((min|max)-)?(width|height)|(margin|padding)(-[a-z-]+)?|border(?!-image)(-[a-z-]+)?)$/;
const ALLOWED_FUNCTION =
  /^(rgba?|hsla?|oklch|calc|min|max|clamp|blur|grayscale|sepia|brightness|contrast|saturate|invert)$/;

function isSafeDeclaration(declaration: string): boolean {
  const [, property = '', value = ''] = /^([a-z-]+)\s*:\s*([\w\s#%.,()/+-]+)$/.exec(declaration.toLowerCase()) ?? [];
  // A negative margin moves the element over its neighbours.
  if (!ALLOWED_PROPERTY.test(property) || (property.startsWith('margin') && value.includes('-'))) return false;
  return [...value.matchAll(/([\w-]*)\(/g)].every(([, name = '']) => ALLOWED_FUNCTION.test(name));
}

/** Returns the declarations, each ending in a semicolon, or `undefined` if any of them is not allowed. */
export function safeStyle(style: string): string | undefined {
  const declarations = style
    .split(';')
    .map((declaration) => declaration.trim())
    .filter(Boolean);
  const safe = style.length <= 1000 && declarations.length > 0 && declarations.every(isSafeDeclaration);
  return safe ? declarations.map((declaration) => `${declaration};`).join(' ') : undefined;
}
