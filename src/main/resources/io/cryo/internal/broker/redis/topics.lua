-- Part of the script that starts with broker.lua: the topics' positions, the total size of their logs, and reading the
-- history.
local LOGS, SIZES = prefix .. 'logs', prefix .. 'sizes'

-- The era that a valid position has, as text, and the oldest era that is still accepted. The first entry is for the
-- application's topics, and the second for the server's own, which operations.end_epochs spares.
local valid_eras = {}

local function valid_era_of(name)
  local kind = string.sub(name, 1, 1) == INTERNAL and 2 or 1
  if not valid_eras[kind] then
    load_state()
    local cut = kind == 1 and state.cut or 0
    valid_eras[kind] = { digits(math.max(state.era, cut)), math.max(state.floor, cut) }
  end
  return unpack(valid_eras[kind])
end

-- Returns a topic's epoch and offset. An unknown topic starts with the fresh epoch, and so does a topic from an earlier
-- era, because any number of its newest messages may be missing. A topic that was written by a node which knows no
-- eras, or before the state expired, is judged by its run id. The caller then passes the topic to keep_positions().
local function open_topic(name, fresh_epoch, is_storing)
  local era, floor = valid_era_of(name)
  local key = prefix .. 'topic:' .. name
  local epoch, offset, its_run, its_era = unpack(redis.call('HMGET', key, 'epoch', 'offset', 'run', 'era'))
  if its_era ~= era and (its_run ~= run or (tonumber(its_era) or floor) < floor) then
    -- HSET comes first, so that a full Redis refuses a new topic. The expiry covers a failure later in this call.
    redis.call('HSET', key, 'epoch', fresh_epoch, 'offset', '0', 'run', run, 'era', era, 'dropped', '0')
    redis.call('PEXPIRE', key, keep_position)
    redis.call('DEL', prefix .. 'log:' .. name)
    return fresh_epoch, 0
  end
  if its_run ~= run or its_era ~= era then
    if not is_storing then
      write_even_if_full()
    end
    redis.call('HSET', key, 'run', run, 'era', era)
  end
  return epoch, tonumber(offset) or 0
end

-- Keeps the positions of topics, given as { name, offset }, for cryo.history.keep-position from now. Merely subscribing
-- makes a position, so the topics without a message have an index of their own and cannot push out the others.
local function keep_positions(topics)
  local blank, used = {}, {}
  for _, topic in ipairs(topics) do
    redis.call('PEXPIRE', prefix .. 'topic:' .. topic.name, keep_position)
    local names = topic.offset == 0 and blank or used
    names[#names + 1] = topic.name
  end
  local function index(key, names, max_size)
    for _, evicted in ipairs(add_to_bounded_index(prefix .. key, names, keep_position, max_size)) do
      if (redis.call('HGET', prefix .. 'topic:' .. evicted, 'offset') == '0') == (names == blank) then
        redis.call('DEL', prefix .. 'topic:' .. evicted)
      end
    end
  end
  index('blanks', blank, max_values)
  index('topics', used, 10 * max_values)
end

local function open_and_keep_topic(name, fresh_epoch)
  local epoch, offset = open_topic(name, fresh_epoch)
  keep_positions({ { name = name, offset = offset } })
  return epoch, offset
end

local function time_of(event)
  return tonumber(string.match(event, '^%S+ %S+ %S+ (%d+)')) or 0
end

-- Records when the newest message that a topic's log has lost was published, unless the topic itself is gone.
local function note_dropped(name, time)
  local key = prefix .. 'topic:' .. name
  if redis.call('EXISTS', key) == 1 then
    redis.call('HSET', key, 'dropped', digits(time))
  end
end

local function size_of_log(name)
  return tonumber(redis.call('HGET', SIZES, name)) or 0
end

local function forget_log(name)
  redis.call('HDEL', SIZES, name)
  redis.call('ZREM', LOGS, name)
end

-- Drops at least `wanted` bytes from the front of a log, but at most max_items messages. Returns by how many bytes its
-- recorded size went down, and how many messages it tried to drop.
local function drop_from_log(name, wanted, max_items)
  local size = size_of_log(name)
  local left, items, newest_dropped = size, 0, nil
  repeat
    local oldest = redis.call('LPOP', prefix .. 'log:' .. name)
    left, items = oldest and math.max(0, left - #oldest) or 0, items + 1
    newest_dropped = oldest or newest_dropped
  until left == 0 or size - left >= wanted or items == max_items
  if newest_dropped then
    note_dropped(name, time_of(newest_dropped))
  end
  if left > 0 then
    redis.call('HSET', SIZES, name, digits(left))
  else
    forget_log(name)
  end
  return size - left, items
end

-- Brings the total size of the logs toward max_total. It takes expired logs out of the total, and then drops the oldest
-- messages of the topics that were written to longest ago, up to max_items messages and about max_bytes. Returns the
-- new total, which is stored under the empty name. If that is still too high, operations.sweep goes on later.
local function shrink_logs(total, max_total, max_items, max_bytes)
  local before = total
  for _, name in ipairs(redis.call('ZRANGEBYSCORE', LOGS, '-inf', '(' .. now_text, 'LIMIT', 0, MAX_ITEMS)) do
    total = total - size_of_log(name)
    forget_log(name)
  end
  local target = math.max(max_total, total - max_bytes)
  while total > target and max_items > 0 do
    local name = redis.call('ZRANGE', LOGS, '0', '0')[1]
    if not name then
      -- Redis has evicted the index, so the count starts again.
      redis.call('DEL', SIZES)
      return 0
    end
    local bytes, items = drop_from_log(name, total - target, max_items)
    total, max_items = total - bytes, max_items - items
  end
  if total ~= before then
    redis.call('HSET', SIZES, '', digits(total))
  end
  return total
end

-- Returns { 'more' } if the logs together are still too large afterwards.
local function sweep_logs(max_total)
  local total = size_of_log('')
  if total > max_total then
    write_even_if_full()
    total = shrink_logs(total, max_total, MAX_ITEMS, MAX_BYTES)
  end
  return total > max_total and { 'more' }
end

function operations.position(name, fresh_epoch)
  local epoch, offset = open_and_keep_topic(name, fresh_epoch)
  return { epoch, digits(offset) }
end

-- Returns each topic's epoch and offset, without creating a topic or keeping it for longer.
function operations.peek(...)
  local reply = {}
  for at, name in ipairs({ ... }) do
    local epoch, offset = unpack(redis.call('HMGET', prefix .. 'topic:' .. name, 'epoch', 'offset'))
    reply[2 * at - 1], reply[2 * at] = epoch or '', offset or '0'
  end
  return reply
end

-- Keeps the positions of those of the topics that have one.
function operations.touch(...)
  local topics = {}
  for _, name in ipairs({ ... }) do
    local offset = tonumber(redis.call('HGET', prefix .. 'topic:' .. name, 'offset'))
    topics[#topics + 1] = offset and { name = name, offset = offset }
  end
  keep_positions(topics)
end

-- Ends the epochs of all topics but the server's own, and tells every node.
function operations.end_epochs()
  load_state()
  write_even_if_full()
  redis.call('HSET', STATE, 'cut', digits(next_era_time()))
  count_write()
  redis.call('PUBLISH', channels .. INTERNAL .. 'cut', '')
end

function operations.end_epoch(name, epoch)
  if redis.call('HGET', prefix .. 'topic:' .. name, 'epoch') == epoch then
    redis.call('DEL', prefix .. 'topic:' .. name)
  end
end

-- Reads one page of the messages after a position and from a time on, newest first. The page starts at the offset `top`
-- if that is given. With `whole`, nothing is read unless the oldest wanted message is still there. The reply is the
-- topic's epoch and offset, the time, until when messages are lost (or 0), whether there is another page, and the
-- events.
function operations.history(name, fresh_epoch, after_epoch, after_offset, not_before, whole, max_age, top)
  local epoch, offset = open_and_keep_topic(name, fresh_epoch)
  local reply = { epoch, digits(offset), now_text, '0', 'false' }
  local first = (after_epoch == epoch and after_offset or 0) + 1
  top, not_before = tonumber(top) or offset, tonumber(not_before)
  local function message_at(wanted)
    local event = redis.call('LINDEX', prefix .. 'log:' .. name, digits(wanted - offset - 1))
    return event, event and time_of(event) or 0
  end
  local function lost()
    reply[4] = digits(math.max(redis.call('HGET', prefix .. 'topic:' .. name, 'dropped') or 0, now - max_age))
    return reply
  end
  if first > top or not_before > now then
    return reply
  end
  if whole == 'true' and (after_epoch ~= epoch or select(2, message_at(first)) < now - max_age) then
    return lost()
  end
  local bytes = 0
  for wanted = top, first, -1 do
    if top - wanted == MAX_ITEMS or bytes >= MAX_BYTES then
      reply[5] = 'true'
      break
    end
    local event, time = message_at(wanted)
    if time > 0 and time < not_before then
      break
    elseif time < now - max_age then
      return lost()
    end
    reply[#reply + 1], bytes = event, bytes + #event
  end
  return reply
end
