/* The plane geometry of rivers and outlines. */
#include <permscope/problem/lines.h>

#include <math.h>

bool psc_inside_outline(const psc_lines *outline, double x, double y) {
  bool inside = outline->count == 0;
  for (size_t v = 0; v < outline->count; v++) {
    const psc_vertex a = psc_vertex_at(outline, v),
                     b = psc_vertex_at(outline, (v + 1) % outline->count);
    if ((a.y > y) != (b.y > y) && x < a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)) inside = !inside;
  }
  return inside;
}

/* 1 if the point lies left of the way, -1 if right, and 0 on it. */
static int side_of(psc_vertex from, psc_vertex to, psc_vertex point) {
  const double area = (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
  return (area > 0) - (area < 0);
}

static bool ranges_meet(double a, double b, double c, double d) {
  return fmax(a, b) >= fmin(c, d) && fmax(c, d) >= fmin(a, b);
}

static bool segments_meet(psc_vertex a, psc_vertex b, psc_vertex c, psc_vertex d) {
  return ranges_meet(a.x, b.x, c.x, d.x) && ranges_meet(a.y, b.y, c.y, d.y) &&
         side_of(a, b, c) * side_of(a, b, d) <= 0 && side_of(c, d, a) * side_of(c, d, b) <= 0;
}

bool psc_outline_crosses(const psc_lines *outline, size_t sides[2]) {
  const size_t count = outline->count;
  for (size_t first = 0; first + 2 < count; first++)
    for (size_t second = first + 2; second < (first == 0 ? count - 1 : count); second++) {
      sides[0] = first;
      sides[1] = second;
      if (segments_meet(psc_vertex_at(outline, first), psc_vertex_at(outline, first + 1),
                        psc_vertex_at(outline, second),
                        psc_vertex_at(outline, (second + 1) % count)))
        return true;
    }
  return false;
}

psc_vertex psc_nearest_on_segment(psc_vertex from, psc_vertex to, psc_vertex point) {
  const double dx = to.x - from.x, dy = to.y - from.y, square = dx * dx + dy * dy;
  const double along =
      square > 0 ? ((point.x - from.x) * dx + (point.y - from.y) * dy) / square : 0;
  const double share = fmin(fmax(along, 0), 1);
  return (psc_vertex){from.x + share * dx, from.y + share * dy};
}

bool psc_segment_meets_mesh(psc_vertex from, psc_vertex to, const psc_mesh *mesh) {
  const double left = mesh->x.edges[0], right = mesh->x.edges[mesh->x.n];
  const double bottom = mesh->y.edges[0], top = mesh->y.edges[mesh->y.n];
  if (!ranges_meet(from.x, to.x, left, right) || !ranges_meet(from.y, to.y, bottom, top))
    return false;

  int sum = 0;
  for (size_t c = 0; c < 4; c++)
    sum += side_of(from, to, (psc_vertex){c % 2 ? right : left, c / 2 ? top : bottom});
  return sum > -4 && sum < 4;
}
