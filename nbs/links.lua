function Link(link)
  -- nbdev links each symbol to its source on a code host, and the project has none.
  if link.target:match("^/blob/") then
    return {}
  end
  -- index.ipynb is also the README, so its links start at the repository's root.
  link.target = link.target:gsub("^nbs/", "")
  -- nbdev links private names too, which have no heading to land on.
  link.target = link.target:gsub("#_[%w_.]*$", "")
  -- Nor have methods; they land on their class.
  link.target = link.target:gsub("(%.html#[%w_]+)%.[%w_]+$", "%1")
  return link
end
