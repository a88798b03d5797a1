(* JSON with exact numbers. A value that has been read knows its place, for error messages. *)

exception Refused of string

type input = { place : string; json : Yojson.Raw.t }

let refuse { place; _ } cause = raise (Refused (if place = "" then cause else place ^ ": " ^ cause))

let parse line =
  try { place = ""; json = Yojson.Raw.from_string line }
  with Yojson.Json_error _ -> raise (Refused "this line is not JSON")

let items x =
  match x.json with
  | `List all -> List.mapi (fun i json -> { place = Printf.sprintf "%s[%d]" x.place i; json }) all
  | _ -> refuse x "expected an array"

let members x = match x.json with `Assoc members -> members | _ -> refuse x "expected an object"

let optional x name =
  let place = if x.place = "" then name else x.place ^ "." ^ name in
  match List.filter (fun (key, _) -> key = name) (members x) with
  | [] -> None
  | [ (_, json) ] -> Some { place; json }
  | _ -> refuse x ("the field `" ^ name ^ "` is repeated")

let field x name =
  match optional x name with Some y -> y | None -> refuse x ("missing field `" ^ name ^ "`")

let only x names =
  members x
  |> List.iter (fun (key, _) ->
         if not (List.mem key names) then refuse x ("unknown field `" ^ String.escaped key ^ "`"))

let text x =
  match x.json with
  | `Stringlit literal -> (
      try Yojson.Safe.(Util.to_string (from_string literal))
      with Yojson.Json_error _ -> refuse x "this string is not Unicode")
  | _ -> refuse x "expected a string"

let numeral =
  Str.regexp {|-?[0-9]+\(/0*[1-9][0-9]*\|\(\.[0-9]+\)?\([eE][-+]?[0-9][0-9]?[0-9]?\)?\)$|}

let number x =
  let digits = match x.json with `Intlit s | `Floatlit s -> s | `Stringlit _ -> text x | _ -> "" in
  if Str.string_match numeral digits 0 && Str.match_end () = String.length digits then
    Q.of_string digits
  else refuse x {|expected a number, such as 3, 0.1 or "7/2"|}

let natural x =
  match match x.json with `Intlit s -> int_of_string_opt s | _ -> None with
  | Some n when n >= 0 -> n
  | _ -> refuse x "expected a small whole number, at least 0"

let of_number q = `String (Q.to_string q)
let of_list f items = `List (List.map f items)
