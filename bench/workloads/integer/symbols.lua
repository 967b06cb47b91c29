-- A compiler's symbol table: hash chains of entries. Lua has no bit fields, so an entry is a table.
local ROUNDS = 200
local BUCKETS, NAMES = 1021, 4000

local head, entries

-- The entry for a name, which is made if there is none.
local function lookup(key, round)
  local hash = key % BUCKETS + 1
  local e = head[hash]
  while e do
    if e.name == key then return e end
    e = e.link
  end
  e = { name = key, link = head[hash], class = key % 16, address = #entries + 1, level = round % 32, uses = 0 }
  head[hash], entries[e.address] = e, e
  return e
end

local seed, check = 0, 0
for round = 1, ROUNDS do
  head, entries = {}, {}
  for i = 1, BUCKETS do head[i] = false end
  for _ = 1, 100000 do
    seed = (seed * 4093 + 12345) % 67108859
    local e = lookup(seed % NAMES * 7919 + round, round)
    e.uses = e.uses + 1
    if e.class < 4 then check = check + e.address end
  end
  for _, e in ipairs(entries) do check = (check * 31 + e.uses * e.level) % 1000000007 end
end
print(check)
