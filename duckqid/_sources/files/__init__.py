"""Files as people save them.

`opening` finds the files of a source, and `formats` says which module reads them. Each family of formats has a
folder, and each reader is one function, `read(request: Request) -> Source`.
"""
