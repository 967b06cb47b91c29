-- Fannkuch: for every permutation, reverse as many leading elements as the first one says until it
-- is 1. Prints the most reversals that any permutation took, and their total.
local ROUNDS = 30
local N = 9

local order, pile, turns = {}, {}, {}

-- Moves order on by rotating its prefixes; false after the last.
local function advance()
  for k = 2, N do
    local first = order[1]
    for i = 2, k do order[i - 1] = order[i] end
    order[k] = first
    turns[k] = turns[k] + 1
    if turns[k] < k then return true end
    turns[k] = 0
  end
  return false
end

local most, total = 0, 0
for i = 1, N do order[i], turns[i] = i, 0 end
for _ = 1, ROUNDS do
  repeat
    for i = 1, N do pile[i] = order[i] end
    local flips = 0
    while pile[1] ~= 1 do
      local i, j = 1, pile[1]
      while i < j do
        pile[i], pile[j] = pile[j], pile[i]
        i, j = i + 1, j - 1
      end
      flips = flips + 1
    end
    if flips > most then most = flips end
    total = total + flips
  until not advance()
end
print(most, total)
