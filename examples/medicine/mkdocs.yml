site_name: Hungary’s medical faculties
theme:
  name: material
