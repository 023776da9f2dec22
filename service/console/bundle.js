// Writes static/bundle, which package console embeds.

import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'

const outdir = 'static/bundle'

rmSync(outdir, { recursive: true, force: true })
const { metafile } = await build({
  entryPoints: ['src/main.ts', 'src/style.css', 'src/index.html', 'src/icon.svg'],
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  legalComments: 'none',
  metafile: true,
})

// The libraries' licences ask to go wherever their code does.
const libraries = new Set(Object.keys(metafile.inputs).flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []))
const licences = [...libraries].sort().map((dir) => {
  const file = readdirSync(dir).find((name) => /^licen[cs]e/i.test(name))
  return `${dir.replace(/^.*node_modules\//, '')}\n\n${readFileSync(`${dir}/${file}`, 'utf8')}`
})
writeFileSync(`${outdir}/licences.txt`, licences.join('\n\n'))
