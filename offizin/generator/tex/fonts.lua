-- Defines fonts straight from the tables that font_tables.py writes. No OpenType feature applies,
-- so the glyph that is drawn is always the character that the label names.

local direct = node.direct
local GLYPH, DISCRETIONARY, ITALIC_KERN = node.id("glyph"), node.id("disc"), 3
local LETTER_SPACING = 0.19
-- Fraktur compositors kept these together even in letter-spaced words.
local INSEPARABLE = { ch = true, ck = true, tz = true, ["ſt"] = true }

local fonts = { instances = {} }
local catalogue = dofile("catalogue.lua")
local tables, ids = {}, {}

function fonts.fail(message)
  texio.write_nl("log", "! Offizin: " .. message .. "\n")
  os.exit(1)
end

function fonts.text_of(code)
  return catalogue.clusters[code] or utf8.char(code)
end

local function load_table(name)
  tables[name] = tables[name] or dofile(name .. ".lua")
  return tables[name]
end

local function scaled_characters(source, scale, spaced)
  local characters = {}
  for code, glyph in pairs(source.glyphs) do
    characters[code] = {
      index = glyph.index,
      width = math.floor(glyph.advance * scale + 0.5),
      height = math.max(glyph.top * scale, 0) // 1,
      depth = math.max(-glyph.bottom * scale, 0) // 1,
    }
  end
  for _, ligature in ipairs(source.ligatures) do
    local first, second, joined = table.unpack(ligature)
    if not spaced or INSEPARABLE[fonts.text_of(joined)] then
      characters[first].ligatures = characters[first].ligatures or {}
      characters[first].ligatures[second] = { char = joined, type = 0 }
    end
  end
  for first, row in pairs(spaced and {} or source.kerning) do
    local kerns = {}
    for second, units in pairs(row) do kerns[second] = units * scale // 1 end
    characters[first].kerns = kerns
  end
  return characters
end

-- `look` is the face and style that were asked for, which a fallback font stands in for.
local function instance(name, size, spaced, look)
  local key = string.format("%s %d %s %s", name, size, spaced, look)
  if ids[key] then return ids[key] end
  local source = load_table(name)
  local scale = size / source.units_per_em
  local spacing = spaced and math.floor(LETTER_SPACING * size) or 0
  local space = math.floor(0.3 * size) + 2 * spacing
  ids[key] = font.define({
    name = name, psname = name, fullname = name, filename = name .. ".ttf",
    type = "real", format = "truetype", embedding = "subset", encodingbytes = 2,
    cidinfo = { registry = "Adobe", ordering = "Identity", supplement = 0, version = 1 },
    size = size, designsize = size, units_per_em = source.units_per_em,
    parameters = {
      slant = 0, quad = size, x_height = size * 0.45 // 1, extra_space = 0,
      space = space, space_stretch = size // 5, space_shrink = size // 12,
    },
    characters = scaled_characters(source, scale, spaced),
  })
  fonts.instances[ids[key]] = { source = source, size = size, scale = scale, spacing = spacing, look = look }
  return ids[key]
end

function fonts.select(face, style, size, spaced)
  local name = catalogue.fonts[face .. " " .. style]
  if not name then fonts.fail("a look is used before any type is chosen. Print a type(...) first") end
  font.current(instance(name, size, spaced, face .. " " .. style .. (spaced and "-spaced" or "")))
end

local function use_fallbacks(head)
  for glyph, code, id in direct.traverse_glyph(head) do
    local current = fonts.instances[id]
    if not current then
      fonts.fail("“" .. fonts.text_of(code) .. "” is set in one of LaTeX's own fonts. Print a type(...) first")
    elseif not current.source.glyphs[code] then
      local name = current.source.fallbacks[code]
      if not name then fonts.fail(string.format("no font has U+%04X. Type the character itself", code)) end
      direct.setfont(glyph, instance(name, current.size, current.spacing > 0, current.look))
    end
  end
end

-- A hyphen takes the font of the letter before it, and a fallback font may have none.
local function mend_hyphens(head)
  for discretionary in direct.traverse_id(DISCRETIONARY, head) do
    for hyphen, code in direct.traverse_glyph((direct.getdisc(discretionary))) do
      local before = direct.getprev(discretionary)
      while before and not fonts.instances[direct.getfont(hyphen)].source.glyphs[code] do
        if direct.getid(before) == GLYPH then direct.setfont(hyphen, direct.getfont(before)) end
        before = direct.getprev(before)
      end
    end
  end
end

local function space_letters(head)
  for glyph, _, id in direct.traverse_glyph(head) do
    local spacing, before = fonts.instances[id].spacing, direct.getprev(glyph)
    if spacing > 0 and before and (direct.getid(before) == GLYPH or direct.getid(before) == DISCRETIONARY) then
      local kern = direct.new("kern", ITALIC_KERN)
      direct.setkern(kern, spacing)
      direct.insert_before(head, glyph, kern)
    end
  end
end

local function load_hyphenation()
  local path = kpse.find_file("hyph-de-1901.pat.txt")
  if not path then fonts.fail("the German hyphenation patterns are missing. Install texlive-lang-german") end
  local file, language = io.open(path), lang.new()
  lang.patterns(language, file:read("a"))
  file:close()
  for code, letter in pairs(catalogue.hyphenate_as) do tex.setlccode("global", code, letter) end
  tex.set("global", "language", lang.id(language))
end

function fonts.start()
  -- luaotfload's passes over every list would double the time and have nothing to do.
  for _, callback in ipairs({ "pre_linebreak_filter", "post_linebreak_filter", "hpack_filter" }) do
    for _, description in ipairs(luatexbase.callback_descriptions(callback)) do
      luatexbase.remove_from_callback(callback, description)
    end
  end
  luatexbase.add_to_callback("hyphenate", function(head)
    use_fallbacks(direct.todirect(head))
    lang.hyphenate(head)
    mend_hyphens(direct.todirect(head))
  end, "offizin.fallbacks")
  luatexbase.add_to_callback("kerning", function(head)
    node.kerning(head)
    space_letters(direct.todirect(head))
  end, "offizin.letter_spacing")
  load_hyphenation()
end

return fonts
