-- Part of the script that starts with broker.lua: publishing. A call carries a batch of one or more messages of one
-- type (see PublishBatch.java). Redis spends most of a script's time on its commands, so each command here serves all
-- of a topic's messages, or the whole batch, wherever that is possible.
--
-- The arguments are a fresh epoch; the history's limits (messages in a topic, age in ms, and bytes in all topics); and
-- then for each message its topic, its idempotency key or '', and its body. The reply has one field for each message:
-- '<epoch> <offset>', '<epoch> <offset> duplicate', or '!<error>'.
local FIRST_MESSAGE = FIRST_ARGUMENT + 4
-- The most messages that one call drops from other topics' logs to make room for its own.
local MAX_EVICTIONS = 500

-- Returns the messages in their order, and their topics, each with a list of its own messages.
local function read_batch(fresh_epoch)
  local messages, topics, by_name = {}, {}, {}
  for at = FIRST_MESSAGE, #ARGV, 3 do
    local name = ARGV[at]
    local topic = by_name[name]
    if not topic then
      -- The fields are listed here so that Lua need not grow the table later.
      topic = { name = name, number = #topics + 1, messages = {}, offset = false, bytes = 0, error = false }
      by_name[name], topics[#topics + 1] = topic, topic
    end
    local message = { topic = topic, key = ARGV[at + 1], body = ARGV[at + 2], result = false, event = false }
    messages[#messages + 1], topic.messages[#topic.messages + 1] = message, message
  end
  return { messages = messages, topics = topics, fresh_epoch = fresh_epoch }
end

-- Calls a function for one topic. If Redis refuses a command there, only that topic's messages fail.
local function for_topic(batch, topic, action, ...)
  if #batch.topics == 1 then
    action(...)
  elseif not topic.error then
    local succeeded, failure = pcall(action, ...)
    topic.error = not succeeded and (type(failure) == 'table' and failure.err or tostring(failure))
  end
end

-- Opens a topic of the batch. The topic's number makes the fresh epoch unique to it.
local function open_in_batch(batch, topic, is_storing)
  return open_topic(topic.name, batch.fresh_epoch .. '_' .. digits(topic.number), is_storing)
end

-- Calls the action, which sets a topic's offset and its messages' events, for each topic. Returns the topics that got
-- an offset, having kept their positions.
local function prepare_topics(batch, action)
  local opened = {}
  for _, topic in ipairs(batch.topics) do
    for_topic(batch, topic, action, batch, topic)
    opened[#opened + 1] = topic.offset and topic or nil
  end
  keep_positions(opened)
  return opened
end

-- Sends the events in the order in which the node published them, and returns the reply.
local function emit_batch(batch)
  local reply = {}
  for at, message in ipairs(batch.messages) do
    local topic = message.topic
    if message.event then
      for_topic(batch, topic, emit, topic.name, message.event)
    end
    reply[at] = topic.error and '!' .. topic.error or message.result
  end
  return reply
end

-- Drops a log's oldest messages while there are too many or they are too old, and returns when the last one dropped was
-- published. The batch's topics share an allowance for this work; what that leaves undone, a later publish does.
local function trim_log(batch, topic, log, length, added)
  local oldest_allowed, dropped_at = now - batch.max_age, nil
  local length_before = length - added
  local min_length = math.max(0, length_before - batch.spare_items)
  while length > min_length and batch.drop_bytes > 0 do
    local count = 1
    if length > batch.max_messages then
      -- LPOP returns what it removes, so it takes several messages only from a log that is small as a whole.
      count = topic.bytes <= batch.drop_bytes and length - math.max(batch.max_messages, min_length) or 1
    elseif length <= added or (dropped_at or 0) >= oldest_allowed or batch.peek_bytes <= 0 then
      -- What is left is new, or is younger than a message that was not too old.
      break
    else
      local oldest = redis.call('LINDEX', log, '0')
      batch.peek_bytes = batch.peek_bytes - #oldest
      if time_of(oldest) >= oldest_allowed then
        break
      end
    end
    local dropped = redis.call('LPOP', log, digits(count))
    for _, event in ipairs(dropped) do
      topic.bytes, batch.drop_bytes = topic.bytes - #event, batch.drop_bytes - #event
    end
    length, dropped_at = length - count, time_of(dropped[count])
  end
  batch.spare_items = batch.spare_items - math.max(0, length_before - length)
  return dropped_at
end

-- Gives a topic's messages their positions, and appends all but the duplicates to its log.
local function append_to_log(batch, topic)
  local events, bytes, new_keys = {}, 0, nil
  local epoch, offset
  for _, message in ipairs(topic.messages) do
    local key = message.key ~= '' and message.key .. ':' .. topic.name
    local first = key and (new_keys and new_keys[key] or redis.call('GET', prefix .. 'key:' .. key))
    if first then
      message.result = first .. ' duplicate'
    else
      if not epoch then
        epoch, offset = open_in_batch(batch, topic, true)
      end
      offset = offset + 1
      message.result = epoch .. ' ' .. digits(offset)
      message.event = event_of('stored', message.result, message.body)
      events[#events + 1], bytes = message.event, bytes + #message.event
      if key then
        new_keys = new_keys or {}
        new_keys[key] = message.result
      end
    end
  end
  if #events == 0 then
    return
  end
  -- No write that a full Redis would accept may come before this one, or the messages would be stored regardless.
  local log = prefix .. 'log:' .. topic.name
  local length = redis.call('RPUSH', log, unpack(events))
  redis.call('PEXPIRE', log, batch.max_age_text)
  -- The recorded size is out of date if the log had expired.
  topic.bytes = bytes + (length > #events and batch.sizes[topic.number + 1] or 0)
  batch.added_bytes, batch.drop_bytes = batch.added_bytes + bytes, batch.drop_bytes + bytes
  local dropped_at = trim_log(batch, topic, log, length, #events)
  if dropped_at then
    redis.call('HSET', prefix .. 'topic:' .. topic.name, 'offset', digits(offset), 'dropped', digits(dropped_at))
  else
    redis.call('HSET', prefix .. 'topic:' .. topic.name, 'offset', digits(offset))
  end
  if offset == #events then
    redis.call('ZREM', prefix .. 'blanks', topic.name)
  end
  if new_keys then
    for key, position in pairs(new_keys) do
      redis.call('SET', prefix .. 'key:' .. key, position, 'PX', batch.max_age_text)
      batch.new_keys[#batch.new_keys + 1] = key
    end
  end
  topic.offset = offset
end

-- Records the new sizes of the topics' logs, and keeps the total of all logs within its limit.
local function account_for_logs(batch, topics, max_total)
  local total, names, fields = tonumber(batch.sizes[1]) or 0, {}, {}
  for _, topic in ipairs(topics) do
    local recorded = batch.sizes[topic.number + 1]
    total = total + math.max(0, topic.bytes) - (recorded or 0)
    if topic.bytes > 0 then
      names[#names + 1] = topic.name
      fields[#fields + 1], fields[#fields + 2] = topic.name, digits(topic.bytes)
    elseif recorded then
      forget_log(topic.name)
    end
  end
  redis.call('HSET', SIZES, '', digits(total), unpack(fields))
  redis.call('PEXPIRE', SIZES, batch.max_age_text)
  local new_logs = #names > 0 and add_to_index(LOGS, names, batch.max_age_text) or 0
  if new_logs > 0 or total > max_total then
    local max_items = math.min(MAX_EVICTIONS, MAX_ITEMS * #batch.messages)
    total = shrink_logs(total, max_total, max_items, batch.added_bytes + MAX_BYTES)
  end
  -- Large messages can come faster than small ones are dropped for them. Far above the limit, their own logs go.
  for _, name in ipairs(names) do
    if total <= max_total * 1.25 + batch.added_bytes then
      break
    end
    redis.call('DEL', prefix .. 'log:' .. name)
    note_dropped(name, now)
    total = total - size_of_log(name)
    forget_log(name)
    redis.call('HSET', SIZES, '', digits(total))
  end
end

-- Stores and sends the batch. Without max_total, its logs do not count toward the total of all logs.
local function store(fresh_epoch, max_messages, max_age, max_total)
  load_state()
  local batch, names = read_batch(fresh_epoch), {}
  for at, topic in ipairs(batch.topics) do
    names[at] = topic.name
  end
  batch.max_messages, batch.max_age, batch.max_age_text = tonumber(max_messages), tonumber(max_age), max_age
  -- The total of all logs, and then each topic's size.
  batch.sizes = redis.call('HMGET', SIZES, '', unpack(names))
  batch.new_keys, batch.added_bytes = {}, 0
  -- The allowance for trim_log(), beyond what the batch itself adds.
  batch.spare_items, batch.drop_bytes, batch.peek_bytes = MAX_ITEMS, MAX_BYTES, MAX_BYTES
  local written = prepare_topics(batch, append_to_log)
  if #written > 0 then
    if max_total then
      account_for_logs(batch, written, tonumber(max_total))
    end
    for _, evicted in ipairs(add_to_bounded_index(prefix .. 'keys', batch.new_keys, max_age, 10 * max_values)) do
      redis.call('DEL', prefix .. 'key:' .. evicted)
    end
    count_write()
  end
  return emit_batch(batch)
end

operations.store = store

-- Stores the commands that disconnect or revoke a user. A full Redis takes them too, and their log is outside the
-- total, so that other traffic cannot push out a disconnect that a node has yet to read.
function operations.store_user_commands(fresh_epoch, max_messages, max_age)
  write_even_if_full()
  return store(fresh_epoch, max_messages, max_age)
end

-- Sends messages that skip the history. Each carries the position of the last stored message.
function operations.transient(fresh_epoch)
  local batch = read_batch(fresh_epoch)
  prepare_topics(batch, function(_, topic)
    local epoch, offset = open_in_batch(batch, topic)
    for _, message in ipairs(topic.messages) do
      message.result = epoch .. ' ' .. digits(offset)
      message.event = event_of('transient', message.result, message.body)
    end
    topic.offset = offset
  end)
  return emit_batch(batch)
end

function operations.whisper()
  local batch = read_batch()
  for _, message in ipairs(batch.messages) do
    message.result = '- 0'
    message.event = event_of('whisper', message.result, message.body)
  end
  return emit_batch(batch)
end
