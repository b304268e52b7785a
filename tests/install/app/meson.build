project('app', 'c', 'cpp', default_options: ['c_std=c11', 'cpp_std=c++17'])

joulebound = dependency('joulebound', version: '>= 0.1')
foreach language : ['c', 'cc']
  executable('app-' + language, 'app.' + language, dependencies: joulebound)
endforeach
