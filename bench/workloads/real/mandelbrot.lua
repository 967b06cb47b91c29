-- The Mandelbrot set, on a grid that shifts a little each round. Prints the mean number of turns
-- that a point takes to escape.
local ROUNDS = 50
local SIDE, LIMIT = 250, 200

local total = 0
for round = 1, ROUNDS do
  for row = 1, SIDE do
    for column = 1, SIDE do
      local cx = 2.5 * column / SIDE - 2 + round / 7001
      local cy = 2.5 * row / SIDE - 1.253
      local x, y, turns = 0, 0, 0
      while turns < LIMIT and x * x + y * y <= 4 do
        x, y = x * x - y * y + cx, 2 * x * y + cy
        turns = turns + 1
      end
      total = total + turns
    end
  end
end
print(string.format("%.3f", total / (ROUNDS * SIDE * SIDE)))
