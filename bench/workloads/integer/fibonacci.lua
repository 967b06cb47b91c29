-- Fibonacci numbers by double recursion: the cost of a call.
local ROUNDS = 320

local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local total = 0
for round = 1, ROUNDS do total = total + fib(30 + round % 2) end
print(total)
