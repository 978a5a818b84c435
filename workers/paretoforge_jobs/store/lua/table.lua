#!lua flags=allow-oom
-- Up to `count` trials from the id `first` on, of one `status` if that is given. Those in stock are left out.
-- With `before`, only lower ids are read.
-- Returns {1 if the job has ended or nil if it is gone, the id to go on from or nil at the end,
-- a JSON list of [id, design, asked, told]}, or "moved" if the job has a blob.

-- So that no call holds up the store, for a rare status or for large designs.
local MOST_SCANNED, MOST_BYTES = 2000, 2e6

local id = given.id
start_log(id)
local job = read(id, 'state', 'first_trial', 'end_trial', 'blob')
if not job.state then
  return {false, false, '[]'}
elseif job.blob then
  return 'moved'
end
local untold_status = FINAL[job.state] and 'failed' or 'running'
local trial = math.max(given.first, tonumber(job.first_trial or 0))
local end_trial = job.first_trial and tonumber(job.end_trial or 0) or 0
end_trial = math.min(end_trial, given.before or end_trial)
local last = math.min(trial + MOST_SCANNED, end_trial) - 1

local rows, bytes = {}, 0
while trial <= last and #rows < given.count and bytes < MOST_BYTES do
  local name = string.format('%d', trial)
  local asked, told = unpack(redis.call('HMGET', 'pf:log:' .. id, name .. ':asked', name .. ':told'))
  local status = told and string.match(told, '"status":"(%a+)"') or (asked and untold_status)
  if status and status == (given.status or status) then
    local row = '[' .. table.concat({name, log_entry(id, name, 'design'), asked or 'null', told or 'null'}, ',') .. ']'
    table.insert(rows, row)
    bytes = bytes + #row
  end
  trial = trial + 1
end
return {FINAL[job.state] and 1 or 0, trial < end_trial and trial, '[' .. table.concat(rows, ',') .. ']'}
