-- Walks each finished page as the PDF writer will, and records where its ink lies.
-- labels.py reads the rows. Lengths are scaled points from the top left corner of the paper.

local direct = node.direct
local getid, getlist, getwhd, getattribute = direct.getid, direct.getlist, direct.getwhd, direct.has_attribute
local GLYPH, HLIST, VLIST, RULE = node.id("glyph"), node.id("hlist"), node.id("vlist"), node.id("rule")
local GLUE, KERN, DISCRETIONARY = node.id("glue"), node.id("kern"), node.id("disc")
local RUNNING, EMPTY_RULE, ALIGNED_LEADERS, CENTRED_LEADERS = -0x40000000, 3, 100, 101
local REGION, DRAWING = luatexbase.attributes.offizin_region, luatexbase.attributes.offizin_drawing
local MARK = luatexbase.attributes.offizin_mark

local fonts = offizin.fonts
local labels = {}
local output = io.open("labels.tsv", "w")
local marks = {}
local page_number, regions, article, articles_begun, waiting_notes
local frames, frame_count, fragments, line_count, word, after_glue

local function row(...)
  output:write(table.concat({ ... }, "\t"), "\n")
end

function labels.open_region(class)
  local parent = tex.attribute[REGION]
  local id = #regions + 1
  regions[id] = { class = class, parent = parent > 0 and parent or nil, article = article, order = id }
  tex.attribute[REGION] = id
  if tex.count["offizin@note"] > 0 then
    waiting_notes[#waiting_notes + 1] = regions[id]
  elseif class ~= "drop-capital" then
    -- A marginal note is set before its paragraph, and read after it.
    for _, note in ipairs(waiting_notes) do note.order = id + 0.5 end
    waiting_notes = {}
  end
end

-- Prints the number for an empty box whose place is to be recorded, in a row of that kind with those values.
function labels.new_mark(kind, ...)
  marks[#marks + 1] = { kind = kind, ... }
  tex.sprint(#marks)
end

function labels.begin_article()
  articles_begun = articles_begun + 1
  article = articles_begun
end

function labels.end_article()
  article = 0
end

local function is_inside(id, ancestor)
  while id and id ~= ancestor do id = regions[id].parent end
  return id ~= nil
end

-- A region that flows through several columns has a fragment in each.
-- The column is the innermost vertical box that was built outside the region.
local function fragment_of(id)
  local depth = #frames
  while is_inside(frames[depth].region, id) do depth = depth - 1 end
  local key, region = id .. " " .. frames[depth].number, regions[id]
  if not fragments[key] then
    fragments[key] = true
    local parent = region.parent and fragment_of(region.parent) or ""
    row("region", key, parent, region.class, region.article, region.order)
  end
  return key
end

local function end_word()
  if word then
    row("word", word.fragment, word.line, word.look, word.baseline, word.size,
      word.left, word.top, word.right, word.bottom, table.concat(word))
  end
  word = nil
end

local function add_glyph(glyph, x, y, line)
  local code, instance = direct.getchar(glyph), fonts.instances[direct.getfont(glyph)]
  local id, text = getattribute(glyph, REGION), fonts.text_of(code)
  if not id then fonts.fail("“" .. text .. "” is printed outside any region. Put it inside \\region{class}{...}") end
  if word then
    local gap = (x - word.pen) / instance.size
    local is_space = math.abs(gap) > 0.45 or (after_glue and gap > 0.05)
    if is_space or word.line ~= line or word.region ~= id then end_word() end
  end
  local shape, scale = instance.source.glyphs[code], instance.scale
  local left, top = x + shape.left * scale, y - shape.top * scale
  local right, bottom = x + shape.right * scale, y - shape.bottom * scale
  word = word or {
    region = id, fragment = fragment_of(id), line = line, baseline = y, size = instance.size,
    left = left, top = top, right = right, bottom = bottom,
  }
  -- A word's look is that of its first letter or figure, whatever bracket or quotation mark stands before.
  if not word.is_spelled then
    word.look, word.is_spelled = instance.look, text:find("^[%w\195-\200]") ~= nil
  end
  word.left, word.top = math.min(word.left, left), math.min(word.top, top)
  word.right, word.bottom = math.max(word.right, right), math.max(word.bottom, bottom)
  word[#word + 1], word.pen, after_glue = text, x + direct.getwidth(glyph), false
  return word.pen
end

local function add_ink(item, left, top, width, height)
  if width <= 0 or height <= 0 or (getid(item) == RULE and direct.getsubtype(item) == EMPTY_RULE) then return end
  local id = getattribute(item, REGION)
  row("ink", id and fragment_of(id) or "", left, top, left + width, top + height)
end

local function or_running(length, fallback)
  return length == RUNNING and fallback or length
end

local walk_box

local function add_horizontal_rule(rule, box, x, y, width)
  local _, height, depth = getwhd(rule)
  local _, box_height, box_depth = getwhd(box)
  height, depth = or_running(height, box_height), or_running(depth, box_depth)
  add_ink(rule, x, y - height, width, height + depth)
end

local function walk_leaders(glue, box, box_left, x, y, width, line)
  local leader = direct.getleader(glue)
  if getid(leader) == RULE then return add_horizontal_rule(leader, box, x, y, width) end
  local step, stop = direct.getwidth(leader), x + width + 10
  if step <= 0 then return end
  if direct.getsubtype(glue) == ALIGNED_LEADERS then
    x = box_left + math.ceil((x - box_left) / step) * step
  else
    direct.setsubtype(glue, CENTRED_LEADERS)
    x = x + (width + 10) % step / 2
  end
  for start = x, stop - step, step do walk_box(leader, start, y, line) end
end

local function walk_horizontal(head, box, x, y, line)
  local box_left = x
  for item, kind in direct.traverse(head) do
    if kind == GLYPH then
      x = add_glyph(item, x, y, line)
    elseif kind == GLUE then
      local width = direct.effective_glue(item, box)
      after_glue = true
      if direct.getleader(item) then walk_leaders(item, box, box_left, x, y, width, line) end
      x = x + width
    elseif kind == KERN then
      x = x + direct.getkern(item)
    elseif kind == DISCRETIONARY then
      local _, _, unbroken = direct.getdisc(item)
      if unbroken then x = walk_horizontal(unbroken, box, x, y, line) end
    elseif kind == HLIST or kind == VLIST then
      walk_box(item, x, y + direct.getshift(item), line)
      x = x + direct.getwidth(item)
    elseif kind == RULE then
      add_horizontal_rule(item, box, x, y, direct.getwidth(item))
      x = x + direct.getwidth(item)
    end
  end
  return x
end

local function walk_vertical(box, x, y)
  frame_count = frame_count + 1
  frames[#frames + 1] = { number = frame_count, region = getattribute(box, REGION) }
  for item, kind in direct.traverse(getlist(box)) do
    if kind == HLIST or kind == VLIST then
      local _, height, depth = getwhd(item)
      line_count = line_count + 1
      walk_box(item, x + direct.getshift(item), y + height, line_count)
      y = y + height + depth
    elseif kind == RULE then
      local width, height, depth = getwhd(item)
      add_ink(item, x, y, or_running(width, direct.getwidth(box)), height + depth)
      y = y + height + depth
    elseif kind == GLUE then
      if direct.getleader(item) then fonts.fail("vertical leaders cannot be labelled. Use \\vrule") end
      y = y + direct.effective_glue(item, box)
    elseif kind == KERN then
      y = y + direct.getkern(item)
    end
  end
  frames[#frames] = nil
end

function walk_box(box, x, baseline, line)
  local width, height, depth = getwhd(box)
  local mark = marks[getattribute(box, MARK)]
  if mark then
    row(mark.kind, fragment_of(getattribute(box, REGION)), x, baseline - height, x + width, baseline, table.unpack(mark))
  elseif getattribute(box, DRAWING) then
    add_ink(box, x, baseline - height, width, height + depth)
  elseif not getlist(box) then
    return
  elseif getid(box) == HLIST then
    walk_horizontal(getlist(box), box, x, baseline, line)
  else
    walk_vertical(box, x, baseline - height)
  end
end

-- If lualatex fails or hangs, this file tells which page was the cause.
function labels.begin_page(number)
  local file = io.open("begun.txt", "w")
  file:write(number)
  file:close()
  page_number, regions, article, articles_begun, waiting_notes = number, {}, 0, 0, {}
end

function labels.record_page(register)
  local box = direct.todirect(tex.box[register])
  frames, frame_count, fragments, line_count = {}, 0, {}, 0
  row("page", page_number, tex.pagewidth, tex.pageheight)
  walk_vertical(box, 0, 0)
  end_word()
  output:flush()
end

return labels
