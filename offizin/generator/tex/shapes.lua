-- What depends on lengths that only TeX knows.

local shapes = {}
local SCALED_POINTS_PER_PDF_UNIT = 65781.76

-- The height of what the current vertical box holds so far.
function shapes.height_used()
  local level = tex.nest.ptr
  while math.abs(tex.nest[level].mode) ~= 1 do level = level - 1 end
  local list = tex.nest[level].head.next
  if not list then return 0 end
  local box = node.vpack(list)
  local height = box.height + box.depth
  box.list = nil
  node.free(box)
  return height
end

-- A closing brace as PDF operators: two swelling strokes that meet in a point.
function shapes.brace(width, height)
  local w, h = width / SCALED_POINTS_PER_PDF_UNIT, height / SCALED_POINTS_PER_PDF_UNIT
  local hook = math.min(1.2 * w, h / 4)
  local inner, outer, middle = 0.38 * w, 0.62 * w, h / 2
  local half = string.format(
    "0 0 m %.2f 0 %.2f %.2f %.2f %.2f c %.2f %.2f l %.2f %.2f %.2f %.2f %.2f %.2f c "
      .. "%.2f %.2f %.2f %.2f %.2f %.2f c %.2f %.2f l %.2f %.2f %.2f 0.3 0 0 c B ",
    inner, outer, hook / 3, outer, hook,
    outer, middle - hook, outer, middle - hook / 3, outer, middle - hook / 8, w, middle,
    outer, middle, inner, middle - hook / 3, inner, middle - hook,
    inner, hook, inner, hook / 3, inner)
  return string.format("0.25 w 1 j %s 1 0 0 -1 0 %.2f cm %s", half, h, half)
end

return shapes
