import cytoscape from 'cytoscape'
import fcose from 'cytoscape-fcose'

cytoscape.use(fcose)

/** arrange places the nodes by forces, and lays the longest axis of the result across the panel, which is wide. */
export function arrange(cy: cytoscape.Core): void {
  // A crowd needs longer relationships to keep its nodes apart, and the finest layout would hold up the page.
  const crowding = Math.max(1, Math.sqrt(cy.edges().length / 64))
  const forces = {
    name: 'fcose', quality: crowding < 1.5 ? 'proof' : 'default', animate: false, fit: false,
    idealEdgeLength: 78 * crowding, nodeRepulsion: 9000 * crowding ** 2, tilingPaddingHorizontal: 70, tilingPaddingVertical: 40,
  }
  cy.layout(forces).run()
  if (cy.edges().empty()) return // they are in rows

  const points = cy.nodes().map((node) => node.position())
  const mean = (of: (p: cytoscape.Position) => number) => points.reduce((sum, p) => sum + of(p), 0) / points.length
  const [mx, my] = [mean((p) => p.x), mean((p) => p.y)]
  const angle = Math.atan2(2 * mean((p) => (p.x - mx) * (p.y - my)), mean((p) => (p.x - mx) ** 2 - (p.y - my) ** 2)) / 2
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
  cy.nodes().positions((node) => {
    const { x, y } = node.position()
    return { x: x * cos + y * sin, y: y * cos - x * sin }
  })
}
