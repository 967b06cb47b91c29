-- Shortest paths between all pairs, by functions that take two-dimensional arrays as parameters.
local ROUNDS = 100
local CITIES = 180

local seed = 0

local function survey(a, n)
  for i = 1, n do
    for j = 1, n do
      seed = (seed * 4093 + 12345) % 67108859
      a[i][j] = i == j and 0 or 1 + seed % 1000
    end
  end
end

local function shortest(a, d, n)
  for i = 1, n do
    for j = 1, n do d[i][j] = a[i][j] end
  end
  for k = 1, n do
    for i = 1, n do
      for j = 1, n do
        local via = d[i][k] + d[k][j]
        if via < d[i][j] then d[i][j] = via end
      end
    end
  end
  local total = 0
  for i = 1, n do
    for j = 1, n do total = total + d[i][j] end
  end
  return total
end

local road, distance, check = {}, {}, 0
for i = 1, CITIES do road[i], distance[i] = {}, {} end
for _ = 1, ROUNDS do
  survey(road, CITIES)
  check = check + shortest(road, distance, CITIES)
end
print(check)
