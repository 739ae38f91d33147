local function reference_page(name)
  for _, folder in ipairs({ "/reference/", "/reference/metrics/", "/reference/plots/" }) do
    local file = io.open(quarto.project.directory .. folder .. name .. ".ipynb")
    if file then
      file:close()
      return folder .. name:lower() .. ".html" -- as nbdev names its pages
    end
  end
end

local function is_for_users()
  local page = quarto.doc.input_file:sub(#quarto.project.directory + 2)
  return page:match("^tutorials/") or page:match("^reference") or not page:match("/")
end

function Link(link)
  -- nbdev links each symbol to its source on a code host, and the project has none.
  if link.target:match("^/blob/") then
    return {}
  end
  -- nbdev links every name in backticks to the notebook that defines it. A user wants the
  -- reference instead, and no link from a word that happens to be an internal name.
  if link.target:match("%.html#") and is_for_users() then
    local page = reference_page(pandoc.utils.stringify(link.content):match("[%w_]*$"))
    return page and pandoc.Link(link.content, page) or link.content
  end
  -- index.ipynb is also the README, so its links start at the repository's root.
  link.target = link.target:gsub("^nbs/", "")
  -- nbdev links private names too, which have no heading to land on.
  link.target = link.target:gsub("#_[%w_.]*$", "")
  -- Nor have methods; they land on their class.
  link.target = link.target:gsub("(%.html#[%w_]+)%.[%w_]+$", "%1")
  return link
end

function Image(image)
  image.src = image.src:gsub("^nbs/", "")
  return image
end

-- The README sets a picture's width in HTML, which the function above does not see.
function RawInline(raw)
  raw.text = raw.text:gsub('src="nbs/', 'src="')
  return raw
end
RawBlock = RawInline
