-- A scanner as a state machine of goto. Its input is a tape of character classes.
local ROUNDS = 900
local LAST = 200000
local LETTER, DIGIT, BLANK, QUOTE, MARK, STOPPER = 0, 1, 2, 3, 4, 5

local tape, round, place, class, seed, length, amount = {}, 0, 0, 0, 0, 0, 0
local words, longest, total, quoted, marks = 0, 0, 0, 0, 0

local function advance()
  class = tape[place]
  place = place + 1
end

for i = 0, LAST - 1 do
  seed = (seed * 4093 + 12345) % 67108859
  local n = seed % 100
  tape[i] = n < 55 and LETTER or n < 75 and DIGIT or n < 92 and BLANK or n < 94 and QUOTE or MARK
end
tape[LAST] = STOPPER

::start::
round = round + 1
place = round % 100
::between::
advance()
::dispatch::
if class == LETTER then length = 1; goto in_word
elseif class == DIGIT then amount = place % 10; goto in_number
elseif class == BLANK then goto between
elseif class == QUOTE then goto in_string
elseif class == MARK then marks = marks + 1; goto between
else goto finish
end
::in_word::
advance()
if class <= DIGIT then length = length + 1; goto in_word end
words = words + 1
if length > longest then longest = length end
goto dispatch
::in_number::
advance()
if class == DIGIT then amount = (amount * 10 + place % 10) % 1000; goto in_number end
total = total + amount
goto dispatch
::in_string::
advance()
if class == QUOTE or class == MARK then goto between
elseif class ~= STOPPER then quoted = quoted + 1; goto in_string
end
::finish::
if round < ROUNDS then goto start end
print(words, longest, total, quoted, marks)
