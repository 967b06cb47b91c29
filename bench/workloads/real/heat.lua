-- Heat spreading over a plate, by a function that takes two grids as parameters. Prints the plate's
-- mean temperature.
local ROUNDS = 8000
local SIDE = 200

local function relax(old, new, n)
  for i = 1, n do
    for j = 1, n do
      new[i][j] = 0.2 * (old[i][j] + old[i - 1][j] + old[i + 1][j] + old[i][j - 1] + old[i][j + 1])
    end
  end
end

local even, odd, total = {}, {}, 0
for i = 0, SIDE + 1 do
  even[i], odd[i] = {}, {}
  for j = 0, SIDE + 1 do
    even[i][j] = i == 0 and 99.5 or 10 + j / 21
    odd[i][j] = even[i][j]
  end
end
for _ = 1, ROUNDS do
  relax(even, odd, SIDE)
  relax(odd, even, SIDE)
end
for i = 1, SIDE do
  for j = 1, SIDE do total = total + even[i][j] end
end
print(string.format("%.5f", total / (SIDE * SIDE)))
