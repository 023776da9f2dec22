// Prints what index.ts exports from a directory, with members and arguments. It takes that directory and the compiler's.
const [directory, compiler] = process.argv.slice(2)
const ts = require(compiler)

const index = `${directory}/index.ts`
const program = ts.createProgram([index], { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, strict: true, lib: ['lib.es2023.d.ts'], types: [] })
const checker = program.getTypeChecker()

const hidden = (declaration) =>
  ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
  ts.getJSDocTags(declaration).some((tag) => tag.tagName.text === 'internal') ||
  (declaration.name && ts.isPrivateIdentifier(declaration.name))

// A caller gives arguments by position, so their names are no promise.
function describeCall(path, { parameters }) {
  parameters.forEach((p, i) => console.log(`typescript ${path} takes ${i + 1}: ${p.type?.getText().replace(/\s+/g, ' ') ?? p.initializer?.getText()}`))
  console.log(`typescript ${path} requires ${parameters.filter((p) => !p.initializer && !p.questionToken && !p.dotDotDotToken).length}`)
}

function describeMembers(path, type, relation) {
  for (const member of checker.getPropertiesOfType(type)) {
    const declaration = member.declarations?.[0]
    if (!declaration || hidden(declaration) || program.isSourceFileDefaultLibrary(declaration.getSourceFile())) continue
    const name = declaration.name.getText()
    console.log(`typescript ${path} ${relation} ${name}${member.flags & ts.SymbolFlags.Optional ? '?' : ''}`)
    if (ts.isMethodDeclaration(declaration)) describeCall(`${path}.${name}`, declaration)
  }
}

for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(index)))) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
  if (!symbol.declarations) continue
  const name = exported.name
  const value = symbol.flags & ts.SymbolFlags.Value && !exported.declarations.some(ts.isTypeOnlyImportOrExportDeclaration)
  console.log(`typescript ${name} is exported`)
  if (symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)) describeMembers(name, checker.getDeclaredTypeOfSymbol(symbol), 'has')
  if (!value) continue
  console.log(`typescript ${name} is a value`)
  const type = checker.getTypeOfSymbol(symbol)
  describeMembers(name, type, 'has the static')
  for (const { declaration } of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
    if (declaration && !hidden(declaration)) describeCall(name, declaration)
  }
}
