-- Jensen's device as Lua has it: one sum function, given a closure for its term, forms inner
-- products, a trace and a double sum.
local ROUNDS = 20000
local N = 200

local function sum(low, high, term)
  local s = 0
  for k = low, high do s = s + term(k) end
  return s
end

local a, x, y, check = {}, {}, {}, 0
for i = 1, N do
  x[i], a[i] = i, {}
  for j = 1, N do a[i][j] = (i * i + 3 * j) % 19 end
end
for round = 1, ROUNDS do
  for i = 1, N do
    y[i] = sum(1, N, function(j) return a[i][j] * x[j] end) % 1009
  end
  local trace = sum(1, N, function(i) return a[i][i] * y[i] end)
  local triangle = sum(1, N, function(i)
    return sum(1, i, function(j) return a[j][i] + y[j] end)
  end)
  check = (check * 31 + trace + triangle) % 1000000007
  for i = 1, N do x[i] = y[i] + round % 7 end
end
print(check)
