package sqlite

import (
	"fmt"
	"reflect"

	engine "zombiezen.com/go/sqlite"
)

// Arguments and destinations are integers, booleans, strings or bytes, of any named
// type. A pointer to one stands for a value that may be NULL.

func bind(statement *engine.Stmt, place int, value reflect.Value) error {
	switch kind := value.Kind(); {
	case value.CanInt():
		statement.BindInt64(place, value.Int())
	case kind == reflect.String:
		statement.BindText(place, value.String())
	case value.CanUint():
		statement.BindInt64(place, int64(value.Uint()))
	case kind == reflect.Bool:
		statement.BindBool(place, value.Bool())
	case kind == reflect.Invalid:
		statement.BindNull(place)
	case kind == reflect.Pointer:
		return bind(statement, place, value.Elem())
	case value.Type() == reflect.TypeFor[[]byte]():
		statement.BindBytes(place, value.Bytes())
	default:
		return fmt.Errorf("a %s cannot be an argument of a query", value.Type())
	}
	return nil
}

// scan gives the zero value for NULL.
func scan(statement *engine.Stmt, column int, into reflect.Value) error {
	switch kind := into.Kind(); {
	case into.CanInt():
		into.SetInt(statement.ColumnInt64(column))
	case kind == reflect.String:
		into.SetString(statement.ColumnText(column))
	case into.CanUint():
		into.SetUint(uint64(statement.ColumnInt64(column)))
	case kind == reflect.Bool:
		into.SetBool(statement.ColumnBool(column))
	case kind == reflect.Pointer && statement.ColumnIsNull(column):
		into.SetZero()
	case kind == reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		return scan(statement, column, into.Elem())
	case into.Type() == reflect.TypeFor[[]byte]():
		into.SetBytes([]byte(statement.ColumnText(column)))
	default:
		return fmt.Errorf("a column cannot be read into a %s", into.Type())
	}
	return nil
}

// stored gives a column in the type that the file holds it in.
func stored(statement *engine.Stmt, column int) any {
	switch statement.ColumnType(column) {
	case engine.TypeInteger:
		return statement.ColumnInt64(column)
	case engine.TypeFloat:
		return statement.ColumnFloat(column)
	case engine.TypeText:
		return statement.ColumnText(column)
	case engine.TypeBlob:
		return []byte(statement.ColumnText(column))
	}
	return nil
}
