-- The widths of a table's columns and the heights of its rows, from what its cells need.

local tracks = {}
local needs, borders

function tracks.begin()
  needs, borders = { x = {}, y = {} }, { x = { [0] = 0 }, y = { [0] = 0 } }
end

function tracks.need(axis, first, count, length)
  table.insert(needs[axis], { first = first, count = count, length = length })
end

-- A cell that spans several tracks widens them alike, and only if their own cells leave it too little room.
local function least_lengths(axis)
  local lengths = {}
  table.sort(needs[axis], function(a, b) return a.count * 1e4 + a.first < b.count * 1e4 + b.first end)
  for _, need in ipairs(needs[axis]) do
    local lacking = need.length
    for at = #lengths + 1, need.first + need.count do lengths[at] = 0 end
    for at = need.first + 1, need.first + need.count do lacking = lacking - lengths[at] end
    for at = need.first + 1, need.first + need.count do
      lengths[at] = lengths[at] + math.max(lacking, 0) // need.count
    end
  end
  return lengths
end

local function sum(numbers)
  local total = 0
  for _, number in ipairs(numbers) do total = total + number end
  return total
end

-- The columns take `share` of the width that is left free, each by its weight.
function tracks.settle(width, share, weights)
  local widths = least_lengths("x")
  local spare = math.max(width - sum(widths), 0) * share / sum(weights)
  for at, length in ipairs(widths) do borders.x[at] = borders.x[at - 1] + length + math.floor(spare * (weights[at] or 0)) end
  for at, length in ipairs(least_lengths("y")) do borders.y[at] = borders.y[at - 1] + length end
end

-- Prints the length of `count` tracks, or of all from `first` on.
function tracks.length(axis, first, count)
  local all = borders[axis]
  tex.sprint(string.format("%dsp ", all[math.min(first + (count or #all), #all)] - all[math.min(first, #all)]))
end

return tracks
